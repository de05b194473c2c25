package snowflake

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/ident"
)

// cells is one row as the driver delivers it, by upper-case column name.
type cells map[string]any

// row converts cells and keeps the first failure, so that a scan function can
// be one struct literal. NULL reads as the zero value.
type row struct {
	cells cells
	err   error
}

// query runs a statement and scans each row of its result.
func query[T any](ctx context.Context, c *Client, statement string, scan func(*row) T) ([]T, error) {
	rows, err := c.run(ctx, statement)
	if err != nil {
		return nil, err
	}
	values := make([]T, len(rows))
	for i := range rows {
		r := row{cells: rows[i]}
		if values[i] = scan(&r); r.err != nil {
			return nil, fmt.Errorf("unexpected result from %s: %w", statement, r.err)
		}
	}
	return values, nil
}

// queryOne is query for a statement that returns exactly one row.
func queryOne[T any](ctx context.Context, c *Client, statement string, scan func(*row) T) (value T, err error) {
	values, err := query(ctx, c, statement, scan)
	if err != nil {
		return value, err
	}
	if len(values) != 1 {
		return value, fmt.Errorf("unexpected result from %s: %d rows instead of one", statement, len(values))
	}
	return values[0], nil
}

func (r *row) fail(column string, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("column %s: %w", column, err)
	}
}

func (r *row) has(column string) bool {
	_, ok := r.cells[column]
	return ok
}

func (r *row) text(column string) string {
	if !r.has(column) {
		r.fail(column, errors.New("it is missing"))
	}
	if r.cells[column] == nil {
		return ""
	}
	return fmt.Sprint(r.cells[column])
}

// parsed reads a column through parse, unless it is NULL.
func parsed[T any](r *row, column string, parse func(string) (T, error)) (value T) {
	if text := r.text(column); text != "" {
		var err error
		value, err = parse(text)
		r.fail(column, err)
	}
	return value
}

func (r *row) name(column string) ident.Name { return ident.Name(r.text(column)) }

func (r *row) bool(column string) bool { return parsed(r, column, strconv.ParseBool) }

func (r *row) cycle(column string) cycle.Cycle { return parsed(r, column, cycle.Parse) }

func (r *row) credits(column string) credit.Amount { return parsed(r, column, credit.ParseRounded) }

// int reads a whole number, which a column with a scale pads with zeros.
func (r *row) int(column string) int64 {
	return parsed(r, column, func(text string) (int64, error) {
		if whole, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" {
			text = whole
		}
		return strconv.ParseInt(text, 10, 64)
	})
}

func (r *row) time(column string) time.Time {
	t, ok := r.cells[column].(time.Time)
	if !ok && r.text(column) != "" {
		r.fail(column, fmt.Errorf("%q is not a time", r.text(column)))
	}
	return t.UTC()
}
