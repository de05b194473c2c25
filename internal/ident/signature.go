package ident

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Signature names one overload of a procedure.
type Signature struct {
	Object
	// Types are the parameter types as CanonicalType spells them.
	Types []string `json:"types,omitempty"`
}

// ParseSignature reads DATABASE.SCHEMA.NAME(TYPE, ...).
func ParseSignature(text string) (Signature, error) {
	path, types, err := SplitSignature(text)
	if err != nil {
		return Signature{}, err
	}
	object, err := objectOf(text, path)
	return Signature{Object: object, Types: types}, err
}

// SplitSignature reads a signature whose name need not be fully qualified.
func SplitSignature(text string) (path []Name, types []string, err error) {
	path, rest, err := cutPath(text)
	if err == nil {
		types, err = parseTypes(rest)
	}
	if err != nil {
		return nil, nil, invalid(text, err)
	}
	return path, types, nil
}

// Equal reports whether s and other name the same overload.
func (s Signature) Equal(other Signature) bool {
	return s.Object == other.Object && slices.Equal(s.Types, other.Types)
}

// String returns the shortest spelling that reads back as s.
func (s Signature) String() string { return s.Object.String() + s.typeList() }

// SQL returns s with every part of its name in quotes.
func (s Signature) SQL() string { return s.Object.SQL() + s.typeList() }

// Unquoted returns s as Snowflake lists it in PROCEDURE_FQN. That spelling has
// no quotes, so it does not always read back as s.
func (s Signature) Unquoted() string {
	return string(s.Database+"."+s.Schema+"."+s.Name) + s.typeList()
}

func (s Signature) typeList() string { return "(" + strings.Join(s.Types, ", ") + ")" }

// typeSize matches a length or precision, which plays no part in overloading.
var typeSize = regexp.MustCompile(`\(\s*\d+\s*(,\s*\d+\s*)?\)`)

func parseTypes(text string) ([]string, error) {
	list, opened := strings.CutPrefix(text, "(")
	list, closed := strings.CutSuffix(list, ")")
	if !opened || !closed {
		return nil, errors.New("end it with the parameter types in parentheses, as in NOTIFY(VARCHAR) or RESET()")
	}
	if strings.TrimSpace(list) == "" {
		return nil, nil
	}
	var types []string
	for spelling := range strings.SplitSeq(typeSize.ReplaceAllString(list, " "), ",") {
		canonical, err := CanonicalType(spelling)
		if err != nil {
			return nil, err
		}
		types = append(types, canonical)
	}
	return types, nil
}

var typeSynonyms = map[string][]string{
	"VARCHAR":       {"STRING", "TEXT", "CHAR", "CHARACTER", "NCHAR", "NVARCHAR", "NVARCHAR2", "VARCHAR2", "CHAR VARYING", "NCHAR VARYING", "CHARACTER VARYING"},
	"NUMBER":        {"DECIMAL", "DEC", "NUMERIC", "INT", "INTEGER", "BIGINT", "SMALLINT", "TINYINT", "BYTEINT"},
	"FLOAT":         {"FLOAT4", "FLOAT8", "DOUBLE", "DOUBLE PRECISION", "REAL"},
	"BINARY":        {"VARBINARY"},
	"TIMESTAMP_NTZ": {"TIMESTAMP", "DATETIME", "TIMESTAMPNTZ", "TIMESTAMP WITHOUT TIME ZONE"},
	"TIMESTAMP_LTZ": {"TIMESTAMPLTZ", "TIMESTAMP WITH LOCAL TIME ZONE"},
	"TIMESTAMP_TZ":  {"TIMESTAMPTZ", "TIMESTAMP WITH TIME ZONE"},
	"BOOLEAN":       nil, "DATE": nil, "TIME": nil,
	"VARIANT": nil, "OBJECT": nil, "ARRAY": nil, "GEOGRAPHY": nil, "GEOMETRY": nil,
}

// CanonicalType returns Snowflake's own name for a data type, without its
// size: VARCHAR for "string", NUMBER for "number(38,0)".
func CanonicalType(spelling string) (string, error) {
	name := strings.ToUpper(strings.Join(strings.Fields(typeSize.ReplaceAllString(spelling, " ")), " "))
	for canonical, synonyms := range typeSynonyms {
		if name == canonical || slices.Contains(synonyms, name) {
			return canonical, nil
		}
	}
	return "", fmt.Errorf("%q is not a data type; list types only, such as VARCHAR or NUMBER", strings.TrimSpace(spelling))
}
