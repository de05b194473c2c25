package engine

// sessionTables are the records of logged-in clients.
type sessionTables struct{}

func (*sessionTables) openSessionTables() []loader { return nil }
