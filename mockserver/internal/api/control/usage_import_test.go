package control

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httptrace"
	"net/textproto"
	"net/url"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/usage/file"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/usage/importer"
)

func TestImportParameters(t *testing.T) {
	for query, want := range map[string]string{
		"":                                    "false false   UTC",
		"replay&create_users=true":            "true true   UTC",
		"replay=false&timezone=-07:00":        "false false   -07:00",
		"date_order=DMY&decimal=comma":        "false false dmy comma UTC",
		"timezone=Europe/Paris":               "false false   Europe/Paris",
		"timezone=Local":                      `timezone: "Local" is not a time zone`,
		"replay=yes":                          `replay: "yes" is not true or false`,
		"date_order=ymd":                      "use dmy or mdy",
		"decimal=dot":                         "use point or comma",
		"create-users=true&create_users=true": "create-users: no such parameter",
	} {
		values, _ := url.ParseQuery(query)
		r, err := parseImportRequest(values)
		got := fmt.Sprintf("%t %t %s %s %s", r.replay, r.CreateUsers, r.DateOrder, r.Decimal, r.Zone)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gave %q, want %q", query, got, want)
		}
	}
}

func TestAnUploadOutlastsTheServersReadTimeoutAndSizeLimit(t *testing.T) {
	const size = 17<<20 + 1
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		upload, err := receive(r, http.NewResponseController(w))
		if err != nil {
			fmt.Fprint(w, err)
			return
		}
		defer upload.Close()
		fmt.Fprint(w, upload.Files[0].Content.Size(), err)
	}))
	server.Config.ReadHeaderTimeout, server.Config.ReadTimeout = time.Minute, time.Nanosecond
	server.Start()
	defer server.Close()
	response, err := server.Client().Post(server.URL, "text/csv", bytes.NewReader(make([]byte, size)))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if got, _ := io.ReadAll(response.Body); string(got) != fmt.Sprint(size, nil) {
		t.Errorf("the server received %q, want %d bytes and no error", got, size)
	}
}

// deadlines is a ResponseWriter that remembers its latest read deadline.
type deadlines struct {
	http.ResponseWriter
	read time.Time
}

func (d *deadlines) SetReadDeadline(at time.Time) error {
	d.read = at
	return nil
}

// net/http reads what is left of a body before it replies, and with no deadline would wait for ever.
func TestAnUploadThatStallsIsRefusedAndKeepsItsDeadline(t *testing.T) {
	for contentType, sent := range map[string]string{
		"text/csv":                        "USAGE",
		"multipart/form-data; boundary=b": "--b\r\nContent-Disposition: form-data; filename=a\r\n\r\nUSAGE\r\n--b--\r\n",
	} {
		body := io.MultiReader(strings.NewReader(sent), iotest.ErrReader(os.ErrDeadlineExceeded))
		request, w := httptest.NewRequest(http.MethodPost, "/", body), &deadlines{}
		request.Header.Set("Content-Type", contentType)
		if _, err := receive(request, http.NewResponseController(w)); err == nil || w.read.IsZero() {
			t.Errorf("%s: got the error %v and the deadline %v, want both", contentType, err, w.read)
		}
	}
}

// endlessBody claims to fill every buffer, which costs nothing.
type endlessBody struct{}

func (endlessBody) Read(p []byte) (int, error) { return len(p), nil }

func TestAnUploadAboveTheLimitIsRefusedWhetherOrNotItSaysItsLength(t *testing.T) {
	request, control := httptest.NewRequest(http.MethodPost, "/", nil), http.NewResponseController(httptest.NewRecorder())
	request.ContentLength = file.MaxSize + 1
	_, declared := receive(request, control)
	_, streamed := io.Copy(io.Discard, &patientBody{body: endlessBody{}, control: control})
	for _, err := range []error{declared, streamed} {
		if err == nil || problemOf(err).status != http.StatusRequestEntityTooLarge {
			t.Errorf("got the error %v, want a 413", err)
		}
	}
}

func TestImportProgressComesInInterimReplies(t *testing.T) {
	seen := make(chan string, 100)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		stop := sendProgress(w, &importer.Progress{})
		text := <-seen
		stop()
		fmt.Fprint(w, text)
	}))
	defer server.Close()
	ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{Got1xxResponse: func(status int, header textproto.MIMEHeader) error {
		seen <- fmt.Sprint(status, " ", header.Get(ProgressHeader))
		return nil
	}})
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, server.URL, nil)
	response, err := server.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if got, _ := io.ReadAll(response.Body); string(got) != "102 Reading: 0 rows" || response.Header.Get(ProgressHeader) != "" {
		t.Errorf("got the interim reply %q and the final header %v", got, response.Header)
	}
}
