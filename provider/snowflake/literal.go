package snowflake

import (
	"strconv"
	"strings"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/ident"
)

// Values go into statements as literals, not as binds: DDL takes no binds, and
// a logged statement can then be run again as it stands.

var escaper = strings.NewReplacer(`\`, `\\`, `'`, `''`, "\n", `\n`, "\r", `\r`, "\x00", `\x00`)

func literal[T ~string](text T) string { return "'" + escaper.Replace(string(text)) + "'" }

func intLiteral(n int64) string { return strconv.FormatInt(n, 10) }

func boolLiteral(b bool) string { return strings.ToUpper(strconv.FormatBool(b)) }

func dateLiteral(day time.Time) string { return literal(day.Format(time.DateOnly)) + "::DATE" }

func function(name string, arguments ...string) string {
	return name + "(" + strings.Join(arguments, ", ") + ")"
}

func array(elements ...string) string { return function("ARRAY_CONSTRUCT", elements...) }

// reference returns an expression that passes an object to a method.
func reference(kind, name string, options ...string) string {
	return "(SELECT " + function("SYSTEM$REFERENCE", mapped(append([]string{kind, name}, options...), literal)...) + ")"
}

// like returns a clause that matches name in any case, and perhaps other names
// too. A backslash becomes a wildcard because it may or may not escape.
func like(name ident.Name) string {
	return "LIKE " + literal(strings.ReplaceAll(string(name), `\`, "_"))
}
