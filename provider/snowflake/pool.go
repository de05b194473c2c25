package snowflake

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/snowflakedb/gosnowflake/v2"
)

const (
	// idleSessions is above Terraform's usual parallelism, since each session costs a login.
	idleSessions = 32
	// sessionAttempts allows for another lost session coming back to the pool during a retry.
	sessionAttempts = 3
	// loginGrace lets the driver give up first, as its error says more than a deadline's.
	loginGrace = 2 * time.Second

	platformDetection = "SNOWFLAKE_DISABLE_PLATFORM_DETECTION"
)

// The driver logs to standard error, outside Terraform's control of logs.
var silenceDriver = sync.OnceValue(func() error { return gosnowflake.GetLogger().SetLogLevel("OFF") })

// pool holds the sessions of a client.
type pool struct {
	settings func() (Settings, error)

	mu  sync.Mutex
	db  *sql.DB
	err error
}

func (p *pool) send(ctx context.Context, statement string) ([]cells, error) {
	db, err := p.open(ctx)
	if err != nil {
		return nil, err
	}
	for attempt := 1; ; attempt++ {
		rows, err := fetch(ctx, db, statement)
		if err == nil {
			return rows, nil
		}
		if attempt == sessionAttempts || !hasCode(err, codeSessionGone, codeSessionExpired, codeMasterExpired) {
			return nil, fmt.Errorf("%w\n\nStatement: %s", err, statement)
		}
		// The statement did not run. The driver keeps a lost session, and the
		// idle ones are as old, so close them all.
		db.SetMaxIdleConns(0)
		db.SetMaxIdleConns(idleSessions)
	}
}

// open logs in once and remembers a failure: ten resources trying one wrong
// password would lock the user out.
func (p *pool) open(ctx context.Context) (*sql.DB, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.db != nil || p.err != nil {
		return p.db, p.err
	}
	db, err := p.login(ctx)
	if ctx.Err() == nil {
		p.db, p.err = db, err
	}
	return db, err
}

func (p *pool) login(ctx context.Context) (*sql.DB, error) {
	settings, err := p.settings()
	if err != nil {
		return nil, err
	}
	config, err := settings.driverConfig()
	if err != nil {
		return nil, err
	}
	if err := errors.Join(silenceDriver(), disablePlatformDetection()); err != nil {
		return nil, err
	}
	db := sql.OpenDB(connector{
		Connector: gosnowflake.NewConnector(gosnowflake.SnowflakeDriver{}, config),
		address:   settings.URL().Host,
		timeout:   settings.loginTimeout(config) + loginGrace,
	})
	db.SetMaxIdleConns(idleSessions)
	if prompts(config) {
		db.SetMaxOpenConns(1)
	}
	session, err := db.Conn(ctx)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, session.Close()
}

// disablePlatformDetection keeps the driver from probing cloud metadata
// addresses, unless the user has decided either way.
func disablePlatformDetection() error {
	if _, set := os.LookupEnv(platformDetection); set {
		return nil
	}
	return os.Setenv(platformDetection, "true")
}

// connector bounds a login. The driver's own timeout counts only the pauses
// between attempts, so a silent host would hold it for minutes.
type connector struct {
	driver.Connector
	address string
	timeout time.Duration
}

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	conn, err := c.Connector.Connect(ctx)
	if _, answered := errors.AsType[*gosnowflake.SnowflakeError](err); answered {
		return nil, fmt.Errorf("cannot log in to Snowflake at %s; check the account, user, credentials and role: %w", c.address, err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot reach Snowflake at %s; check the account name, host, port and proxy, "+
			"or raise login_timeout: %w", c.address, err)
	}
	return conn, nil
}

func fetch(ctx context.Context, db *sql.DB, statement string) ([]cells, error) {
	rows, err := db.QueryContext(ctx, statement)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	values := make([]any, len(columns))
	targets := make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	var result []cells
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		next := make(cells, len(columns))
		for i, column := range columns {
			next[strings.ToUpper(column)] = values[i]
		}
		result = append(result, next)
	}
	return result, rows.Err()
}
