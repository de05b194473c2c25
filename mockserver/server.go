// Package mockserver is a reference server for Snowflake's per-user quotas,
// Cortex Code daily limits and BigQuery's custom quotas. It speaks the real
// protocols, and stores, evaluates and blocks on a clock that a test can move.
//
// Start runs all of it in one call. Point any Snowflake or BigQuery client at
// it with the variables from Server.Env, and drive it through the control API
// under Server.URL.
package mockserver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/gorilla/mux"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/console"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/control"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/fault"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/google"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/metrics"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/scim"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/snowflake"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/api/statementlog"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/discovery"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine/delivery"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine/store"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/sql/exec"
)

// Server is a running server.
type Server struct {
	access  discovery.Access
	profile engine.Profile
	account *engine.Engine
	router  *mux.Router
	console *console.Console

	closers []func() error // run last to first
	closed  sync.Once
}

// Start returns a server that is ready for requests.
func Start(options Options) (*Server, error) {
	s := &Server{}
	if err := s.start(&options); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Server) start(o *Options) (err error) {
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	if s.profile, err = engine.ParseProfile(o.Profile); err != nil {
		return err
	}
	senders, err := o.senders()
	if err != nil {
		return err
	}
	listener, url, err := listen(o)
	if err != nil {
		return err
	}
	s.access.URL = url
	s.onClose(func() error {
		_ = listener.Close() // Serving, once it has begun, closes it first.
		return nil
	})

	account, err := s.openAccount(o, slices.Collect(maps.Keys(senders)))
	if err != nil {
		return store.Explain(o.DataDir, err)
	}

	s.account = account
	ctx, stopDelivery := context.WithCancel(context.Background())
	var delivering sync.WaitGroup
	delivering.Go(func() { delivery.Run(ctx, account, senders, o.Logger) })
	s.onClose(func() error {
		stopDelivery()
		delivering.Wait()
		return nil
	})

	driverAPI := s.mount(account, o)
	s.onClose(serve(listener, s.router, o.Logger))
	s.onClose(driverAPI.Close)
	s.onClose(func() error { return discovery.Withdraw(o.DataDir) })
	return store.Explain(o.DataDir, discovery.Announce(o.DataDir, url))
}

// openAccount fills in o.DataDir and the token.
func (s *Server) openAccount(o *Options, routes []engine.Route) (_ *engine.Engine, err error) {
	throwaway := o.DataDir == ""
	if throwaway {
		if o.DataDir, err = os.MkdirTemp("", "quota-server-"); err != nil {
			return nil, err
		}
		s.onClose(func() error { return os.RemoveAll(o.DataDir) })
	}
	db, err := store.Open(o.DataDir, store.Options{Throwaway: throwaway})
	if err != nil {
		return nil, err
	}
	s.onClose(db.Close)

	s.access.Token = o.Token
	if o.Token == "" {
		if s.access.Token, err = discovery.FolderToken(o.DataDir); err != nil {
			return nil, fmt.Errorf("keeping the server token: %w", err)
		}
	}
	isNew, err := db.IsEmpty()
	if err == nil && isNew {
		err = db.SetDraft(true)
	}
	if err != nil {
		return nil, err
	}
	account, err := engine.Open(db, engine.Options{
		Profile: s.profile, Clock: o.Clock, Routes: routes, Runner: exec.RunAction, Logger: o.Logger,
	})
	if err != nil {
		return nil, err
	}
	s.onClose(account.Close)

	if !isNew {
		if o.InitSQL != "" {
			o.Logger.Info("the account exists, so the init script was not run", "data", o.DataDir)
		}
		return account, nil
	}
	if o.InitSQL != "" {
		if err := exec.New(account).RunScript(context.Background(), engine.AdminUser, o.InitSQL); err != nil {
			return nil, fmt.Errorf("the init script failed at %w", err)
		}
		o.InitSQL = "" // It can be large, and o stays.
	}
	return account, db.SetDraft(false)
}

// mount puts every adapter on one router, the busiest first.
func (s *Server) mount(account *engine.Engine, o *Options) *snowflake.Server {
	statements, faults, measure := &statementlog.Log{}, &fault.Set{}, metrics.New(account, o.Logger)
	s.router = mux.NewRouter()
	(&control.API{
		Engine: account, Token: s.access.Token, Statements: statements, Faults: faults, Metrics: measure, Logger: o.Logger,
	}).Mount(s.router)
	driverAPI := snowflake.New(snowflake.Deps{
		Engine: account, Token: s.access.Token, Statements: statements, Faults: faults, Logger: o.Logger,
		RequireWarehouse: o.RequireWarehouse,
	})
	driverAPI.Mount(s.router)
	google.New(google.Deps{Engine: account, Token: s.access.Token}).Mount(s.router)
	scim.New(account).Mount(s.router)
	s.console = console.New(console.Options{Engine: account, Token: s.access.Token, Secure: o.TLSCert != "", Hosts: o.Hosts})
	s.console.Mount(s.router)
	measure.Observe(s.router)
	return driverAPI
}

func (s *Server) onClose(closer func() error) { s.closers = append(s.closers, closer) }

// URL returns the base URL, such as http://127.0.0.1:8484.
func (s *Server) URL() string { return s.access.URL }

// Token returns the server token, which is also the password of the user ADMIN.
func (s *Server) Token() string { return s.access.Token }

// Env returns, as KEY=value, the variables that point the Terraform provider
// and the quota-server commands at this server.
func (s *Server) Env() []string { return s.access.Env(s.profile.Name) }

// ConsoleURL returns a link that signs a browser in to the web console, once.
func (s *Server) ConsoleURL() string { return s.access.URL + s.console.SignInPath() }

// Close lets the requests under way finish, then stops the server. A second
// call does nothing.
func (s *Server) Close() error {
	var errs []error
	s.closed.Do(func() {
		for _, closer := range slices.Backward(s.closers) {
			errs = append(errs, closer())
		}
	})
	return errors.Join(errs...)
}
