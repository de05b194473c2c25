package snowflake

import (
	"testing"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/ident"
)

const groupDocument = `{"users":{
	"applies_to":{"type":"GROUP_OF_USERS","operator":"UNION","roles":["DEV","\"my role\""],
		"user_tags":[{"tagDatabase":"GOV","tagId":7,"tagName":"TEAM","tagSchema":"TAGS","tagValues":["Ops","sales"]}]},
	"excluded_by":{"user_tags":[],"roles":["OPS"]},
	"usernames":{"included":[{"id":9,"name":"LEE"}],"excluded":[{"id":8,"name":"kim@example.com"}]}},
	"shared_resources":[]}`

func groupScope() Scope {
	team := ident.Object{Database: "GOV", Schema: "TAGS", Name: "TEAM"}
	return Scope{
		Operator: Union,
		Include:  Selection{Tags: []TagValue{{team, "Ops"}, {team, "sales"}}, Roles: []ident.Name{"DEV", "my role"}, Users: []ident.Name{"LEE"}},
		Exclude:  Selection{Roles: []ident.Name{"OPS"}, Users: []ident.Name{"kim@example.com"}},
	}
}

func TestAGroupIsSetInOneCall(t *testing.T) {
	const team = `(SELECT SYSTEM$REFERENCE('TAG', '"GOV"."TAGS"."TEAM"', 'SESSION', 'APPLYBUDGET'))`
	q := scripted(t,
		resourcesRow(""),
		answer("SHOW USERS LIKE 'LEE'", cells{"NAME": "lee"}, cells{"NAME": "LEE"}),
		answer("SHOW USERS LIKE 'kim@example.com'"),
		answer(callAI+`SET_QUOTA_USER_SCOPE(OBJECT_CONSTRUCT(`+
			`'applies_to', OBJECT_CONSTRUCT('type', 'GROUP_OF_USERS', 'operator', 'UNION', `+
			`'user_tags', ARRAY_CONSTRUCT(ARRAY_CONSTRUCT(`+team+`, 'Ops'), ARRAY_CONSTRUCT(`+team+`, 'sales')), `+
			`'roles', ARRAY_CONSTRUCT('DEV', '"my role"')), `+
			`'excluded_by', OBJECT_CONSTRUCT('user_tags', ARRAY_CONSTRUCT(), 'roles', ARRAY_CONSTRUCT('OPS')), `+
			`'usernames', OBJECT_CONSTRUCT('included', ARRAY_CONSTRUCT('LEE'), 'excluded', ARRAY_CONSTRUCT('kim@example.com'))))`),
		scopeRow(groupDocument))
	must(t, q.SetScope(t.Context(), groupScope()))
}

func TestAllUsersTakesNoOperatorAndClearsTheOtherLists(t *testing.T) {
	q := scripted(t,
		scopeRow(groupDocument),
		answer(callAI+`SET_QUOTA_USER_SCOPE(OBJECT_CONSTRUCT('applies_to', OBJECT_CONSTRUCT('type', 'ALL_USERS'), `+
			`'excluded_by', OBJECT_CONSTRUCT('user_tags', ARRAY_CONSTRUCT(), 'roles', ARRAY_CONSTRUCT()), `+
			`'usernames', OBJECT_CONSTRUCT('included', ARRAY_CONSTRUCT(), 'excluded', ARRAY_CONSTRUCT())))`),
		resourcesRow(""))
	must(t, q.SetScope(t.Context(), DefaultScope()))
}

func TestAUserInAnotherCaseIsRefusedBeforeWriting(t *testing.T) {
	q := scripted(t, resourcesRow(""), answer("SHOW USERS LIKE 'ana@example.com'", cells{"NAME": "ANA@EXAMPLE.COM"}))
	err := q.SetScope(t.Context(), Scope{Operator: Union, Include: Selection{Users: []ident.Name{"ana@example.com"}}})
	wantError(t, err, `"ANA@EXAMPLE.COM" exists and differs only in case`)
}

func TestAScopeOfUnknownTypeIsNotGuessed(t *testing.T) {
	_, err := scripted(t, scopeRow(`{"user_tags":{"operator":"ALL_USERS","tags":[]}}`)).Scope(t.Context())
	wantError(t, err, "neither ALL_USERS nor GROUP_OF_USERS")
}
