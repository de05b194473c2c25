package main

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestTheStatusLineIsWrittenOverAndThenCleared(t *testing.T) {
	var terminal strings.Builder
	status := &statusLine{terminal: &terminal}
	sent, err := io.ReadAll(status.followUpload(iotest.OneByteReader(strings.NewReader("ab")), 2))
	status.show("Reading")
	status.show("Reading")
	status.close()
	status.show("late")
	const want = "\rSending: 50%\r\rSending: 100%\r\rReading      \r\r       \r"
	if string(sent) != "ab" || err != nil || terminal.String() != want {
		t.Errorf("sent %q with the error %v and showed %q, want %q", sent, err, terminal.String(), want)
	}
}
