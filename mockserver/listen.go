package mockserver

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/deadline"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/httpreq"
)

const (
	headerTimeout = 10 * time.Second
	bodyTimeout   = time.Minute
	// replyTimeout is long because it includes the work, and an injected delay.
	replyTimeout = 15 * time.Minute
	idleTimeout  = 2 * time.Minute
	drainTimeout = 30 * time.Second
)

// listen returns the listener and the URL at which this machine reaches it.
func listen(o *Options) (net.Listener, string, error) {
	address := cmp.Or(o.Listen, "127.0.0.1:0")
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, "", fmt.Errorf("cannot listen on %q (%w); write HOST:PORT, as in 127.0.0.1:8484", address, err)
	}
	config, err := tlsConfig(o)
	if err != nil {
		return nil, "", err
	}
	if !resolved.IP.IsLoopback() && config == nil && !o.Insecure {
		return nil, "", fmt.Errorf("%s is beyond loopback, where tokens would travel in the clear; "+
			"add --tls-cert and --tls-key, or --insecure to accept that", address)
	}
	listener, err := net.ListenTCP("tcp", resolved)
	if err != nil {
		return nil, "", fmt.Errorf("%w; stop what is using the port, or choose another with --listen", err)
	}

	host, _, _ := net.SplitHostPort(address) // ResolveTCPAddr has checked it.
	if resolved.IP == nil || resolved.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	authority := net.JoinHostPort(host, strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	if config != nil {
		return tls.NewListener(deadline.Lazy(listener), config), "https://" + authority, nil
	}
	return deadline.Lazy(listener), "http://" + authority, nil
}

// tlsConfig returns nil for plain HTTP.
func tlsConfig(o *Options) (*tls.Config, error) {
	if o.TLSCert == "" && o.TLSKey == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(o.TLSCert, o.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("TLS needs both --tls-cert and --tls-key, as PEM files that belong together: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}}, nil
}

// serve answers requests until stop is called, which lets those under way finish.
func serve(listener net.Listener, handler http.Handler, logger *slog.Logger) (stop func() error) {
	// Shutdown would wait five seconds for a connection that has sent nothing
	// yet, and browsers and busy clients keep such spares.
	var silent sync.Map
	server := &http.Server{
		Handler:           httpreq.Drain(handler),
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       bodyTimeout,
		WriteTimeout:      replyTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
		ConnState: func(conn net.Conn, state http.ConnState) {
			if state == http.StateNew {
				silent.Store(conn, nil)
			} else if state != http.StateIdle { // An idle one has been active.
				silent.Delete(conn)
			}
		},
	}
	server.RegisterOnShutdown(func() {
		for conn := range silent.Range {
			_ = conn.(net.Conn).Close()
		}
	})
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			logger.Error("no longer listening", "error", err)
		}
	}()
	return func() error {
		ctx, cancel := context.WithTimeout(context.Background(), drainTimeout)
		defer cancel()
		if err := server.Shutdown(ctx); err != nil {
			return errors.Join(fmt.Errorf("cut off requests that ran for more than %s: %w", drainTimeout, err), server.Close())
		}
		return nil
	}
}
