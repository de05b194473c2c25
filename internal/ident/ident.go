// Package ident reads and writes Snowflake names.
//
// A plain word folds to upper case and a double-quoted one is exact. Values of
// this package hold the resolved name, so two spellings of one name are equal.
package ident

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxLength is Snowflake's limit on a name, in characters.
const maxLength = 255

// Name is one resolved identifier, without quotes.
type Name string

// ParseName reads a single-part name such as a user or a role. Text that is
// neither a plain word nor quoted, such as ana@example.com, is taken exactly.
func ParseName(text string) (Name, error) {
	name := Name(text)
	switch {
	case strings.HasPrefix(text, `"`):
		quoted, rest, err := cutQuoted(text)
		if err == nil && rest != "" {
			err = errors.New(`text follows the closing quote; write a quote inside a name as ""`)
		}
		if err != nil {
			return "", invalid(text, err)
		}
		name = quoted
	case isWord(text):
		name = Name(strings.ToUpper(text))
	}
	if err := name.Validate(); err != nil {
		return "", invalid(text, err)
	}
	return name, nil
}

// Validate reports why n cannot name an object.
func (n Name) Validate() error {
	switch {
	case strings.TrimSpace(string(n)) == "":
		return errors.New("a name cannot be empty")
	case !utf8.ValidString(string(n)) || strings.ContainsFunc(string(n), unicode.IsControl):
		return errors.New("a name must be UTF-8 text without control characters")
	case utf8.RuneCountInString(string(n)) > maxLength:
		return fmt.Errorf("a name has at most %d characters", maxLength)
	}
	return nil
}

// String returns the shortest spelling that reads back as n.
func (n Name) String() string {
	if text := string(n); isWord(text) && text == strings.ToUpper(text) {
		return text
	}
	return n.SQL()
}

// SQL returns n in quotes, which is safe in a statement even for a keyword.
func (n Name) SQL() string {
	return `"` + strings.ReplaceAll(string(n), `"`, `""`) + `"`
}

// Object is the fully qualified name of something in a schema.
type Object struct {
	Database Name `json:"database"`
	Schema   Name `json:"schema"`
	Name     Name `json:"name"`
}

// ParseObject reads DATABASE.SCHEMA.NAME.
func ParseObject(text string) (Object, error) {
	path, err := ParsePath(text)
	if err != nil {
		return Object{}, err
	}
	return objectOf(text, path)
}

func objectOf(text string, path []Name) (Object, error) {
	if len(path) != 3 {
		return Object{}, invalid(text, errors.New("write all three parts, as in DATABASE.SCHEMA.NAME"))
	}
	return Object{Database: path[0], Schema: path[1], Name: path[2]}, nil
}

// String returns the shortest spelling that reads back as o.
func (o Object) String() string {
	return o.Database.String() + "." + o.Schema.String() + "." + o.Name.String()
}

// SQL returns o with every part in quotes.
func (o Object) SQL() string {
	return o.Database.SQL() + "." + o.Schema.SQL() + "." + o.Name.SQL()
}

// ParsePath reads one or more names separated by dots.
func ParsePath(text string) ([]Name, error) {
	path, rest, err := cutPath(text)
	if err == nil && rest != "" {
		err = fmt.Errorf("unexpected %q; put a part that is not a plain word in double quotes", rest)
	}
	if err != nil {
		return nil, invalid(text, err)
	}
	return path, nil
}

func cutPath(text string) (path []Name, rest string, err error) {
	for more := true; more; {
		var name Name
		if name, text, err = cutName(strings.TrimSpace(text)); err != nil {
			return nil, "", err
		}
		if err := name.Validate(); err != nil {
			return nil, "", err
		}
		path = append(path, name)
		text, more = strings.CutPrefix(strings.TrimSpace(text), ".")
	}
	return path, text, nil
}

func cutName(text string) (name Name, rest string, err error) {
	if strings.HasPrefix(text, `"`) {
		return cutQuoted(text)
	}
	n := wordLength(text)
	if n == 0 && text != "" && text[0] != '.' {
		return "", "", fmt.Errorf("%q does not start with a plain word; put the part in double quotes", text)
	}
	return Name(strings.ToUpper(text[:n])), text[n:], nil
}

func cutQuoted(text string) (name Name, rest string, err error) {
	for i := 1; i < len(text); i++ {
		switch {
		case strings.HasPrefix(text[i:], `""`):
			i++
		case text[i] == '"':
			return Name(strings.ReplaceAll(text[1:i], `""`, `"`)), text[i+1:], nil
		}
	}
	return "", "", errors.New("the closing double quote is missing")
}

func isWord(text string) bool { return text != "" && wordLength(text) == len(text) }

func wordLength(text string) int {
	for i := range len(text) {
		c := text[i]
		starts := c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
		continues := c == '$' || '0' <= c && c <= '9'
		if !starts && (i == 0 || !continues) {
			return i
		}
	}
	return len(text)
}

func invalid(text string, cause error) error {
	return fmt.Errorf("invalid name %q: %w", text, cause)
}
