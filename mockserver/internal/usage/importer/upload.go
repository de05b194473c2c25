package importer

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/url"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/usage/file"
)

const (
	maxFiles     = 10_000
	maxFields    = 100
	maxFieldSize = 4 << 10
)

// Upload is files that came in one stream. It needs Close.
type Upload struct {
	Files []file.Source
	// Fields are the parts of a form that are no files.
	Fields url.Values
	// A reader may have to look ahead to settle a date, so the files are kept on disk.
	spool *TempFile
	size  int64
}

// Receive reads the parts of a multipart form or, for any other content type, one file.
func Receive(body io.Reader, contentType string) (_ *Upload, err error) {
	u := &Upload{Fields: url.Values{}}
	if u.spool, err = NewTempFile(); err != nil {
		return nil, err
	}
	if kind, parameters, _ := mime.ParseMediaType(contentType); kind == "multipart/form-data" {
		err = u.addParts(multipart.NewReader(body, parameters["boundary"]))
		if err == nil {
			_, err = io.Copy(io.Discard, body) // What follows the last part is read under the same limits.
		}
	} else {
		err = u.add("", body)
	}
	if err != nil {
		u.Close()
		return nil, err
	}
	return u, nil
}

func (u *Upload) addParts(parts *multipart.Reader) error {
	for n := 0; ; n++ {
		part, err := parts.NextPart()
		switch {
		case err == io.EOF: //nolint:errorlint // A wrapped EOF means that the form was cut short.
			return nil
		case err != nil:
			return err
		case len(u.Files) == maxFiles || n-len(u.Files) == maxFields:
			return errors.New("it has too many parts")
		}
		// Part.FileName would drop the folder, which may be all that tells two files apart.
		if _, parameters, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition")); parameters["filename"] != "" {
			err = u.add(parameters["filename"], part)
		} else {
			var value []byte
			value, err = io.ReadAll(io.LimitReader(part, maxFieldSize))
			u.Fields.Add(part.FormName(), string(value))
		}
		if err != nil {
			return err
		}
	}
}

func (u *Upload) add(name string, content io.Reader) error {
	n, err := io.Copy(u.spool, content)
	u.Files = append(u.Files, file.Source{Name: name, Content: io.NewSectionReader(u.spool, u.size, n)})
	u.size += n
	return err
}

// Close deletes the files.
func (u *Upload) Close() { u.spool.Close() }
