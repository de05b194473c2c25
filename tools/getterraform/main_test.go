package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
	"github.com/hashicorp/hc-install/product"
)

const published = "1.11.4"

func TestInstallsTheSignedRelease(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	archive := zipOf(t, "the binary")
	check(t, install(t.Context(), serveRelease(t, archive, archive), published, dir))

	got, err := os.ReadFile(filepath.Join(dir, product.Terraform.BinaryName()))
	check(t, err)
	if string(got) != "the binary" {
		t.Errorf("installed %q, want the archive's binary", got)
	}
}

func TestFailedInstallLeavesNothing(t *testing.T) {
	archive := zipOf(t, "the binary")
	good := serveRelease(t, archive, archive)
	for name, test := range map[string]struct {
		from          site
		version, want string
	}{
		"altered archive":        {serveRelease(t, archive, zipOf(t, "another")), published, "does not match its checksum"},
		"not HashiCorp's key":    {site{url: good.url}, published, "unable to verify checksums signature"},
		"unpublished version":    {good, "1.11.99", "404"},
		"not a version, or none": {good, "", "-version"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			err := install(t.Context(), test.from, test.version, dir)
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got error %v, want one with %q", err, test.want)
			}
			left, err := os.ReadDir(dir)
			check(t, err)
			if len(left) > 0 {
				t.Errorf("left %v behind", left)
			}
		})
	}
}

// serveRelease starts a releases site that signs the checksum of one archive and serves another.
func serveRelease(t *testing.T, signed, served []byte) site {
	t.Helper()
	const folder = "/terraform/" + published + "/"
	sums := fmt.Sprintf("%x  terraform.zip\n", sha256.Sum256(signed))
	signature, publicKey := sign(t, sums)
	index := fmt.Sprintf(`{"name": "terraform", "version": %q,
		"shasums": "terraform_SHA256SUMS", "shasums_signature": "terraform_SHA256SUMS.sig",
		"builds": [{"os": %q, "arch": %q, "filename": "terraform.zip", "url": %q}]}`,
		published, runtime.GOOS, runtime.GOARCH, folder+"terraform.zip")

	mux := http.NewServeMux()
	serve := func(name, contentType string, body []byte) {
		mux.HandleFunc(folder+name, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", contentType)
			_, _ = w.Write(body)
		})
	}
	serve("index.json", "application/json", []byte(index))
	serve("terraform_SHA256SUMS", "text/plain", []byte(sums))
	serve("terraform_SHA256SUMS.sig", "application/octet-stream", signature)
	serve("terraform.zip", "application/zip", served)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return site{url: server.URL, publicKey: publicKey}
}

// sign signs text with a new key.
func sign(t *testing.T, text string) (signature []byte, publicKey string) {
	t.Helper()
	key, err := openpgp.NewEntity("releases", "", "", &packet.Config{Algorithm: packet.PubKeyAlgoEdDSA})
	check(t, err)
	var detached, armored bytes.Buffer
	check(t, openpgp.DetachSign(&detached, key, strings.NewReader(text), nil))
	encoder, err := armor.Encode(&armored, openpgp.PublicKeyType, nil)
	check(t, err)
	check(t, key.Serialize(encoder))
	check(t, encoder.Close())
	return detached.Bytes(), armored.String()
}

func zipOf(t *testing.T, binary string) []byte {
	t.Helper()
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	file, err := writer.Create(product.Terraform.BinaryName())
	check(t, err)
	_, err = file.Write([]byte(binary))
	check(t, err)
	check(t, writer.Close())
	return archive.Bytes()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
