// Command demo walks through the life of a quota with the real terraform and quota-server
// commands, and fails if one of them does not show what the story says. `make demo` runs it
// under `quota-server exec`, with a frozen clock and the quickstart's setup.sql.
package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 1 || !onReferenceServer() {
		return errors.New("start it with `make demo`, which provides a throwaway server")
	}
	configuration, err := os.ReadFile(filepath.Join(args[0], "main.tf"))
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "quota-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := os.WriteFile(filepath.Join(dir, "main.tf"), configuration, 0o600); err != nil {
		return err
	}

	shell := terminal{dir: dir, env: isolated(os.Environ()), out: os.Stdout}
	return shell.tell(story)
}

// onReferenceServer keeps the demo, which applies without asking, away from a real account.
func onReferenceServer() bool {
	address := net.JoinHostPort(os.Getenv("SNOWFLAKE_HOST"), os.Getenv("SNOWFLAKE_PORT"))
	return os.Getenv("QUOTA_SERVER_URL") == "http://"+address
}

// isolated drops the user's Terraform settings, which could move its state or reword its output.
// The CLI configuration stays: it is the Makefile's, and finds the provider just built.
func isolated(env []string) []string {
	env = slices.DeleteFunc(env, func(entry string) bool {
		return strings.HasPrefix(entry, "TF_") && !strings.HasPrefix(entry, "TF_CLI_CONFIG_FILE=")
	})
	return append(env, "TF_CLI_ARGS=-no-color", "TF_INPUT=0")
}
