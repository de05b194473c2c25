package importer

import (
	"fmt"
	"strings"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/text/format"
)

// Reading says what the files held, whatever the account holds.
type Reading struct {
	Files int `json:"files"`
	Rows  int `json:"rows"`
	// Overlapping rows were left out, because another file or table has the same spend.
	Overlapping int `json:"overlapping"`
	// WithoutUser and Uncounted rows were left out, because no quota counts them.
	// The latter are of other services, such as Cortex Search.
	WithoutUser int `json:"without_user"`
	Uncounted   int `json:"uncounted"`
	// OtherAccounts were left out by Options.Accounts.
	OtherAccounts int `json:"other_accounts"`

	CreditsWithoutUser credit.Amount `json:"credits_without_user"`
	CreditsUncounted   credit.Amount `json:"credits_uncounted"`

	// Users counts those with usage, and UsersListed those in a list of users.
	Users       int `json:"users"`
	UsersListed int `json:"users_listed"`
	// First and Last are the times of the earliest and the latest row with a user.
	First time.Time `json:"first,omitzero"`
	Last  time.Time `json:"last,omitzero"`
	// Notes are what a reader of the figures should know.
	Notes []string `json:"notes"`
}

// Notef adds a note.
func (r *Reading) Notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// PartMonths is the note for figures from rows that do not span whole months.
const PartMonths = "The rows do not span whole months, so the monthly figures and the suggested limits may be too low."

// SpansWholeMonths reports whether the rows run from the first day of a month to the last of one.
func (r *Reading) SpansWholeMonths() bool {
	return r.First.Day() == 1 && r.Last.AddDate(0, 0, 1).Day() == 1
}

// Text returns the reading for a person, without its notes.
func (r *Reading) Text() string { return r.readText() + r.skippedText() }

func (r *Reading) readText() string {
	var text strings.Builder
	if r.UsersListed > 0 {
		fmt.Fprintf(&text, "Read a list of %s.\n", format.Count(r.UsersListed, "user"))
		if r.Rows == 0 {
			return text.String()
		}
	}
	fmt.Fprintf(&text, "Read %s", format.Count(r.Rows, "row"))
	if r.Users > 0 {
		fmt.Fprintf(&text, " of %s", format.Count(r.Users, "user"))
	}
	if r.Files > 1 {
		fmt.Fprintf(&text, " in %d files", r.Files)
	}
	if r.Users > 0 {
		fmt.Fprintf(&text, ", from %s to %s UTC", format.Minute(r.First), format.Minute(r.Last))
	}
	return text.String() + ".\n"
}

func (r *Reading) skippedText() string {
	return line(r.Overlapping, "Skipped %s that the files repeat or replace; the largest total of each hour counts.") +
		line(r.WithoutUser, "Skipped %s with no user, %s credits, which no quota counts.", r.CreditsWithoutUser) +
		line(r.Uncounted, "Skipped %s of other services, %s credits, which no quota counts.", r.CreditsUncounted) +
		line(r.OtherAccounts, "Skipped %s of other accounts.")
}

// line is empty for no rows.
func line(rows int, layout string, more ...any) string {
	if rows == 0 {
		return ""
	}
	return fmt.Sprintf(layout, append([]any{format.Count(rows, "row")}, more...)...) + "\n"
}

// Summary says what became of the files. Each of their rows was left out by the
// Reading, or is among Accepted, Duplicates and Denied.
type Summary struct {
	Reading
	Accepted int `json:"accepted"`
	// Duplicates were imported or replayed before.
	Duplicates int `json:"duplicates"`
	// Denied were set aside by a replay.
	Denied int `json:"denied"`
	// Replaced counts the rows of earlier imports that gave way to those of the files.
	Replaced int `json:"replaced"`

	Credits         credit.Amount `json:"credits"`
	CreditsDenied   credit.Amount `json:"credits_denied"`
	CreditsReplaced credit.Amount `json:"credits_replaced"`

	UsersCreated int `json:"users_created"`
}

// count adds a row that was offered to the ledger.
func (s *Summary) count(c *Change, added bool) {
	switch {
	case !added:
		s.Duplicates++
	case c.Denied:
		s.Denied++
		s.CreditsDenied = s.CreditsDenied.Plus(c.Credits)
	default:
		s.Accepted++
		s.Credits = s.Credits.Plus(c.Credits)
	}
}

// Text returns the summary for a person, without its notes.
func (s *Summary) Text() string {
	text := s.readText()
	if s.Rows > 0 || s.UsersListed == 0 {
		text += fmt.Sprintf("Imported %s, %s credits.\n", format.Count(s.Accepted, "row"), s.Credits)
	}
	text += line(s.Replaced, "Replaced %s, %s credits, of an earlier import of the same hours.", s.CreditsReplaced) +
		line(s.Denied, "Set aside %s, %s credits, that a block would have denied.", s.CreditsDenied) +
		line(s.Duplicates, "Skipped %s that the server had already.") + s.skippedText()
	if s.UsersCreated > 0 {
		text += fmt.Sprintf("Created %s.\n", format.Count(s.UsersCreated, "user"))
	}
	return text
}

// Some names the first few of a list.
func Some(names []string) string {
	const listed = 5
	if more := len(names) - listed; more > 0 {
		return fmt.Sprintf("%s, and %d more", strings.Join(names[:listed], ", "), more)
	}
	return strings.Join(names, ", ")
}
