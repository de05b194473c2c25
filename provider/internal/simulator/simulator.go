// Package simulator moves the clock of a reference server and records spend on
// it, through its control API. It serves the provider's quota_simulation.
package simulator

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/domain"
)

const (
	// timeout allows for a clock move that has much work to run on the way.
	timeout = time.Minute
	// attempts is more than one because every request is safe to repeat.
	attempts = 3
	maxReply = 1 << 20
)

var errNotReferenceServer = errors.New("this back end is not a reference server")

// Client reaches one reference server.
type Client struct {
	base  *url.URL
	token string
	http  *http.Client
}

// Event is spend that has happened. The server counts each ID once.
type Event struct {
	ID      string        `json:"id"`
	User    string        `json:"user"`
	Domain  domain.Domain `json:"domain"`
	Entity  string        `json:"entity,omitempty"`
	Credits credit.Amount `json:"credits"`
}

// Connect checks that a reference server is at base before it sends the token
// there. An address of Snowflake's is refused without a request.
func Connect(ctx context.Context, base *url.URL, token string) (*Client, error) {
	if strings.Contains(strings.ToLower(base.Hostname()), ".snowflakecomputing.") {
		return nil, fmt.Errorf("%w: %s is a Snowflake account", errNotReferenceServer, base.Hostname())
	}
	c := &Client{base: base, http: &http.Client{
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	if err := c.call(ctx, http.MethodGet, "healthz", nil, nil); err != nil {
		return nil, fmt.Errorf("%w: %w", errNotReferenceServer, err)
	}
	c.token = token
	return c, nil
}

// SetClock moves the clock forward to a time.
func (c *Client) SetClock(ctx context.Context, to time.Time) error {
	return c.call(ctx, http.MethodPost, "v1/clock", map[string]time.Time{"set": to}, nil)
}

// Record charges all of the events or none, and returns how many were new.
func (c *Client) Record(ctx context.Context, events []Event) (int, error) {
	var reply struct {
		Accepted int `json:"accepted"`
	}
	err := c.call(ctx, http.MethodPost, "v1/usage", map[string][]Event{"events": events}, &reply)
	return reply.Accepted, err
}

func (c *Client) call(ctx context.Context, method, route string, request, reply any) error {
	var body []byte
	var err error
	if request != nil {
		if body, err = json.Marshal(request); err != nil {
			return err
		}
	}
	var status int
	var answer []byte
	for range attempts {
		if status, answer, err = c.send(ctx, method, route, body); err == nil {
			break
		}
	}
	if err != nil {
		return err
	}
	if status != http.StatusOK {
		var failure struct {
			Error struct {
				Message string `json:"message"`
			} `json:"error"`
		}
		_ = json.Unmarshal(answer, &failure) // Any other body leaves the status to speak.
		return fmt.Errorf("%s answered %d: %s", c.base.JoinPath(route), status, cmp.Or(failure.Error.Message, http.StatusText(status)))
	}
	if reply == nil {
		return nil
	}
	return json.Unmarshal(answer, reply)
}

func (c *Client) send(ctx context.Context, method, route string, body []byte) (status int, answer []byte, err error) {
	req, err := http.NewRequestWithContext(ctx, method, c.base.JoinPath(route).String(), bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		req.Header.Set("Authorization", "Bearer "+c.token)
	}
	resp, err := c.http.Do(req)
	if err != nil {
		return 0, nil, err
	}
	defer resp.Body.Close()
	answer, err = io.ReadAll(io.LimitReader(resp.Body, maxReply))
	return resp.StatusCode, answer, err
}
