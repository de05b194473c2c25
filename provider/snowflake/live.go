//go:build live

package snowflake

import "context"

// Exec runs any statement. The live tests use it to make the objects that they
// need, with the same login as the provider.
func (c *Client) Exec(ctx context.Context, statement string) error { return c.exec(ctx, statement) }
