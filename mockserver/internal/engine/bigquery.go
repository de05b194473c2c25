package engine

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"strings"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/querylimit"
)

// How many of the latest records are kept. Changing one needs a migration.
const (
	keptJobs       = 50_000
	keptTokens     = 50_000
	keptOperations = 1_000
)

// bigQueryTables are the records of BigQuery's custom quotas.
type bigQueryTables struct {
	bigQueryOverrides  table[querylimit.Key, *BigQueryOverride]
	bigQueryUsage      table[principalKey, *principalUsage]
	bigQueryJobs       ring[BigQueryJobKey, *BigQueryJob]
	bigQueryOperations ring[string, *BigQueryOperation]
	bigQueryTokens     ring[string, *bigQueryToken]

	// bigQueryUsage holds one day, the one that ends at usageUntil.
	usageUntil   time.Time
	projectBytes map[querylimit.Project]int64
}

func (t *bigQueryTables) openBigQueryTables() []loader {
	t.projectBytes = map[querylimit.Project]int64{}
	return []loader{
		t.bigQueryOverrides.open("bigquery_override", nil),
		t.bigQueryUsage.open("bigquery_usage", t.indexPrincipalUsage),
		t.bigQueryJobs.open("bigquery_job", keptJobs),
		t.bigQueryOperations.open("bigquery_operation", keptOperations),
		t.bigQueryTokens.open("bigquery_token", keptTokens),
	}
}

// BigQueryCaller is whoever makes a request of BigQuery or Service Usage.
type BigQueryCaller struct {
	// Principal is a user's or a service account's name, in lower case.
	Principal string
	// Admin may change limits and read anyone's jobs, and is limited like anyone else.
	Admin bool
}

// bigQueryToken holds a hash, so that a copy of the database signs nobody in.
type bigQueryToken struct {
	Hash      string `json:"hash"`
	Principal string `json:"principal"`
}

func (t *bigQueryToken) key() string { return t.Hash }

func hashBigQueryToken(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

var principalPattern = regexp.MustCompile(`^[^\p{C}\p{Z}]{1,254}$`)

// IssueBigQueryToken returns a new bearer token for a principal, which needs
// no other setting up. Earlier tokens stay valid.
func (tx *Tx) IssueBigQueryToken(principal string) (string, error) {
	if !principalPattern.MatchString(principal) {
		return "", refuse(Invalid, "The principal must be a name of 1 to 254 characters without spaces, such as ana@example.com.")
	}
	token := "bq-" + rand.Text()
	tx.bigQueryTokens.add(tx, &bigQueryToken{Hash: hashBigQueryToken(token), Principal: strings.ToLower(principal)})
	return token, nil
}

// BigQueryCaller returns whom a token was issued to.
func (v *View) BigQueryCaller(token string) (BigQueryCaller, bool) {
	issued, ok := v.bigQueryTokens.rows[hashBigQueryToken(token)]
	if !ok {
		return BigQueryCaller{}, false
	}
	return BigQueryCaller{Principal: issued.Principal}, true
}
