package engine

// bigQueryTables are the records of BigQuery's custom quotas.
type bigQueryTables struct{}

func (*bigQueryTables) openBigQueryTables() []loader { return nil }
