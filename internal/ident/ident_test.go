package ident

import (
	"strings"
	"testing"
)

func TestParseName(t *testing.T) {
	for text, want := range map[string]Name{
		"ana":                    "ANA",
		"svc_etl$1":              "SVC_ETL$1",
		`"ana"`:                  "ana",
		`"say ""hi"""`:           `say "hi"`,
		"ANA.M.RUIZ@EXAMPLE.COM": "ANA.M.RUIZ@EXAMPLE.COM",
		"ana@example.com":        "ana@example.com",
		"1st":                    "1st",
		"Zoë":                    "Zoë",
	} {
		if got, err := ParseName(text); got != want || err != nil {
			t.Errorf("ParseName(%q) = %q, %v; want %q", text, string(got), err, string(want))
		}
	}
}

func TestSpellings(t *testing.T) {
	o, err := ParseObject(`cost . "My.Schema"."A""B"`)
	if want := (Object{"COST", "My.Schema", `A"B`}); o != want || err != nil {
		t.Fatalf("got %#v, %v", o, err)
	}
	if got, want := o.String(), `COST."My.Schema"."A""B"`; got != want {
		t.Errorf("String() = %s, want %s", got, want)
	}
	if got, want := o.SQL(), `"COST"."My.Schema"."A""B"`; got != want {
		t.Errorf("SQL() = %s, want %s", got, want)
	}
}

func TestSignatureHasOneSpelling(t *testing.T) {
	for text, want := range map[string]string{
		"COST.ACTIONS.NOTIFY(string, number(38,0))": "COST.ACTIONS.NOTIFY(VARCHAR, NUMBER)",
		"cost.actions.notify ( VARCHAR(10),int )":   "COST.ACTIONS.NOTIFY(VARCHAR, NUMBER)",
		"d.s.p( )": "D.S.P()",
		`d.s."a(b)"(double  precision, timestamp(3))`: `D.S."a(b)"(FLOAT, TIMESTAMP_NTZ)`,
	} {
		if got, err := ParseSignature(text); err != nil || got.String() != want {
			t.Errorf("ParseSignature(%q) = %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestErrorsNameTheFix(t *testing.T) {
	name := func(text string) error { _, err := ParseName(text); return err }
	object := func(text string) error { _, err := ParseObject(text); return err }
	signature := func(text string) error { _, err := ParseSignature(text); return err }
	for _, c := range []struct {
		err  error
		want string
	}{
		{name(""), "cannot be empty"},
		{name(`"ana`), "closing double quote"},
		{name(`"a"b"`), `write a quote inside a name as ""`},
		{name("a\nb"), "control characters"},
		{name(strings.Repeat("é", 256)), "at most 255"},
		{object("db.name"), "all three parts"},
		{object("db..name"), "cannot be empty"},
		{object("my-db.s.n"), "double quotes"},
		{signature("d.s.p"), "parameter types in parentheses"},
		{signature("d.s.p(ids varchar)"), "list types only"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", c.err, c.want)
		}
	}
}

func FuzzName(f *testing.F) {
	for _, seed := range []string{"ana", `"a""b"`, "a.b@c", `d."s".n`, `"`, " a"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		name, err := ParseName(text)
		if err != nil {
			return
		}
		object := Object{name, name, name}
		for _, spelling := range []string{object.String(), object.SQL()} {
			if again, err := ParseObject(spelling); again != object || err != nil {
				t.Errorf("%s reads back as %#v, %v", spelling, again, err)
			}
		}
		if again, err := ParseName(name.String()); again != name || err != nil {
			t.Errorf("%s reads back as %s, %v", name, again, err)
		}
	})
}

func FuzzSignature(f *testing.F) {
	for _, seed := range []string{"d.s.p()", `d.s."p("(string, number(38,0))`, "d.s.p(,)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseSignature(text)
		if err != nil {
			return
		}
		for _, spelling := range []string{s.String(), s.SQL()} {
			if again, err := ParseSignature(spelling); !again.Equal(s) || err != nil {
				t.Errorf("%s reads back as %s, %v", spelling, again, err)
			}
		}
	})
}
