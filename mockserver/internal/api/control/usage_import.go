package control

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/usage/file"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/usage/importer"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/usage/replay"
)

const (
	// An upload may take any time, as long as each uploadChunk arrives within uploadPatience.
	uploadChunk    = 1 << 20
	uploadPatience = time.Minute

	// ProgressHeader is set on the interim replies that an import sends if asked.
	ProgressHeader   = "Import-Progress"
	progressInterval = 250 * time.Millisecond
)

type importRequest struct {
	importer.Options
	replay, progress bool
}

func parseImportRequest(query url.Values) (request importRequest, err error) {
	for name := range query {
		switch value := query.Get(name); name {
		case "replay":
			request.replay, err = parseSwitch(value)
		case "create_users":
			request.CreateUsers, err = parseSwitch(value)
		case "progress":
			request.progress, err = parseSwitch(value)
		default:
			err = request.Set(name, value)
		}
		if errors.Is(err, file.ErrNoOption) {
			err = errors.New("no such parameter; " +
				"use replay, create_users, date_order, decimal, timezone, encoding, account or progress")
		}
		if err != nil {
			return request, invalid("%s: %v", name, err)
		}
	}
	return request, nil
}

// parseSwitch takes a parameter without a value as on.
func parseSwitch(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil && text != "" {
		return false, fmt.Errorf("%q is not true or false", text)
	}
	return on || text == "", nil
}

// importUsage uses w only for deadlines and interim replies.
func (a *API) importUsage(w http.ResponseWriter, r *http.Request) (reply, error) {
	request, err := parseImportRequest(r.URL.Query())
	if err != nil {
		return reply{}, err
	}
	control := http.NewResponseController(w)
	// The server's write timeout would otherwise drop the reply to a long import that was saved.
	_ = control.SetWriteDeadline(time.Time{})
	defer func() { _ = control.SetWriteDeadline(time.Now().Add(uploadPatience)) }()
	upload, err := receive(r, control)
	if err != nil {
		return reply{}, err
	}
	defer upload.Close()
	if request.Users, err = importer.UsersOf(a.Engine); err != nil {
		return reply{}, err
	}

	var progress importer.Progress
	if request.progress {
		defer sendProgress(w, &progress)()
	}
	batch, err := importer.Stage(r.Context(), upload.Files, request.Options, &progress)
	if err != nil {
		return reply{}, err
	}
	defer batch.Close()

	if request.replay {
		report, err := replay.Run(r.Context(), a.Engine, batch)
		if err != nil {
			return reply{}, err
		}
		a.countImport(report.Summary)
		return ok(report), nil
	}
	summary, err := batch.Import(r.Context(), a.Engine)
	if err != nil {
		return reply{}, err
	}
	a.countImport(summary)
	return ok(summary), nil
}

func (a *API) countImport(s importer.Summary) {
	a.Metrics.CountUsage(engine.Receipt{Accepted: s.Accepted, Duplicates: s.Duplicates})
}

var errUploadTooLarge = &problem{http.StatusRequestEntityTooLarge, "too_large",
	fmt.Sprintf("The upload is larger than the limit of %d GiB; export one month at a time.", file.MaxSize>>30)}

func receive(r *http.Request, control *http.ResponseController) (*importer.Upload, error) {
	if r.ContentLength > file.MaxSize {
		return nil, errUploadTooLarge
	}
	upload, err := importer.Receive(&patientBody{body: r.Body, control: control}, r.Header.Get("Content-Type"))
	switch {
	case errors.Is(err, errUploadTooLarge):
		return nil, errUploadTooLarge
	case engine.CodeOf(err) != "":
		return nil, err
	case err != nil:
		return nil, invalid("The upload cannot be read (%v); send it again.", err)
	case len(upload.Files) == 0 || len(upload.Fields) > 0:
		upload.Close()
		return nil, invalid("Each part of the form must be a file with a name; options go in the query.")
	}
	// On expiry it would cancel the request's context. After a failure it stays, since net/http reads the rest of the body.
	_ = control.SetReadDeadline(time.Time{})
	return upload, nil
}

// patientBody bounds a body, and renews its deadline with each chunk. A
// ResponseWriter without deadlines has no use for them, so errors in setting one are ignored.
type patientBody struct {
	body          io.Reader
	control       *http.ResponseController
	size, renewAt int64
}

func (b *patientBody) Read(p []byte) (int, error) {
	if b.size > file.MaxSize {
		return 0, errUploadTooLarge
	}
	if b.size >= b.renewAt {
		_ = b.control.SetReadDeadline(time.Now().Add(uploadPatience))
		b.renewAt = b.size + uploadChunk
	}
	n, err := b.body.Read(p)
	b.size += int64(n)
	return n, err
}

// sendProgress sends 102 Processing at intervals until stop is called. It has a
// goroutine of its own, so that a slow client never holds the engine's lock.
func sendProgress(w http.ResponseWriter, progress *importer.Progress) (stop func()) {
	done := make(chan struct{})
	var sender sync.WaitGroup
	sender.Go(func() {
		ticker := time.NewTicker(progressInterval)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(uploadPatience))
				w.Header().Set(ProgressHeader, progress.String())
				w.WriteHeader(http.StatusProcessing)
				w.Header().Del(ProgressHeader)
			}
		}
	})
	return func() {
		close(done)
		sender.Wait()
	}
}
