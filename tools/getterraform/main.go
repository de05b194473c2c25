// Command getterraform installs one version of Terraform for a machine that has none on PATH.
// The download is checked against HashiCorp's signed checksums.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/hashicorp/go-version"
	"github.com/hashicorp/hc-install/product"
	"github.com/hashicorp/hc-install/releases"
)

// downloadTimeout replaces hc-install's 30 seconds, which a slow link does not meet.
const downloadTimeout = 10 * time.Minute

// site is where releases come from. The zero value is HashiCorp's site and key.
type site struct {
	url       string
	publicKey string
}

func main() {
	wanted := flag.String("version", "", "the Terraform version to install")
	dir := flag.String("dir", ".", "the folder to install it in")
	flag.Parse()

	if err := install(context.Background(), site{}, *wanted, *dir); err != nil {
		fmt.Fprintf(os.Stderr, "Could not install Terraform: %v\nPut terraform on PATH and run make again.\n", err)
		os.Exit(1)
	}
}

// install leaves a whole, verified binary in dir, or none: make takes any file there for a good one.
func install(ctx context.Context, from site, wanted, dir string) error {
	exact, err := version.NewVersion(wanted)
	if err != nil {
		return fmt.Errorf("-version: %w", err)
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	staging, err := os.MkdirTemp(dir, "download")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging)

	release := releases.ExactVersion{
		Product:          product.Terraform,
		Version:          exact,
		InstallDir:       staging,
		Timeout:          downloadTimeout,
		ApiBaseURL:       from.url,
		ArmoredPublicKey: from.publicKey,
	}
	binary, err := release.Install(ctx)
	if errors.Is(err, fs.ErrNotExist) {
		// hc-install unpacks nothing from a bad archive, but loses the reason while cleaning up.
		return fmt.Errorf("the download is incomplete or does not match its checksum: %w", err)
	}
	if err != nil {
		return err
	}
	return os.Rename(binary, filepath.Join(dir, filepath.Base(binary)))
}
