package usageimport

import (
	"fmt"
	"strings"
	"time"
)

// Count returns n with a noun in the singular or plural.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Minute formats a time for a table.
func Minute(t time.Time) string { return t.UTC().Format("2006-01-02 15:04") }

// Text returns the summary for a person, without its notes.
func (s *Summary) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Read %s", Count(s.Rows, "row"))
	if s.Users > 0 {
		fmt.Fprintf(&text, " of %s, from %s to %s UTC", Count(s.Users, "user"), Minute(s.First), Minute(s.Last))
	}
	fmt.Fprintf(&text, ".\nImported %s, %s credits.\n", Count(s.Accepted, "row"), s.Credits)
	if s.Denied > 0 {
		fmt.Fprintf(&text, "Set aside %s, %s credits, that a block would have denied.\n", Count(s.Denied, "row"), s.CreditsDenied)
	}
	if s.Duplicates > 0 {
		fmt.Fprintf(&text, "Skipped %s that the server had already.\n", Count(s.Duplicates, "row"))
	}
	if s.WithoutUser > 0 {
		fmt.Fprintf(&text, "Skipped %s with no user, %s credits, which no quota counts.\n", Count(s.WithoutUser, "row"), s.CreditsWithoutUser)
	}
	if s.UsersCreated > 0 {
		fmt.Fprintf(&text, "Created %s.\n", Count(s.UsersCreated, "user"))
	}
	return text.String()
}
