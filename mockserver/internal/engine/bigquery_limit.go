package engine

import (
	"crypto/rand"
	"fmt"
	"slices"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/querylimit"
)

// BigQueryOverride is a project's own value for one limit.
type BigQueryOverride struct {
	querylimit.Key
	ID    string          `json:"id"`
	Value querylimit.Size `json:"mib"`
}

func (o *BigQueryOverride) key() querylimit.Key { return o.Key }

// BigQueryLimit is one of a project's two daily limits.
type BigQueryLimit struct {
	querylimit.Key
	Default, Effective querylimit.Size
	// Override is nil while the default applies.
	Override *BigQueryOverride
}

// BigQueryLimit returns a limit. Every project exists.
func (v *View) BigQueryLimit(key querylimit.Key) BigQueryLimit {
	limit := BigQueryLimit{Key: key, Default: querylimit.Unlimited, Override: v.bigQueryOverrides.rows[key]}
	if key.Per == querylimit.PerProject {
		limit.Default = 200 * querylimit.TiB
	}
	limit.Effective = limit.Default
	if limit.Override != nil {
		limit.Effective = limit.Override.Value
	}
	return limit
}

// BigQueryOperation is the receipt for a change of an override.
type BigQueryOperation struct {
	ID string `json:"id"`
	// Override is the result, or nil after a deletion.
	Override *BigQueryOverride `json:"override,omitempty"`
}

func (o *BigQueryOperation) key() string { return o.ID }

// BigQueryOperation finds one of the latest operations.
func (v *View) BigQueryOperation(id string) (*BigQueryOperation, error) {
	if operation, ok := v.bigQueryOperations.rows[id]; ok {
		return operation, nil
	}
	return nil, refuse(NotFound, "Operation %q not found. The server keeps the latest %d.", id, keptOperations)
}

// SafetyCheck guards against lowering a limit by mistake.
type SafetyCheck string

// The checks.
const (
	DecreaseBelowUsage SafetyCheck = "LIMIT_DECREASE_BELOW_USAGE"
	DecreaseTooSteep   SafetyCheck = "LIMIT_DECREASE_PERCENTAGE_TOO_HIGH"
)

// SafetyChecks lists the checks.
var SafetyChecks = [...]SafetyCheck{DecreaseBelowUsage, DecreaseTooSteep}

// UnsafeOverrideError refuses a decrease that fails checks which were not waived.
type UnsafeOverrideError struct {
	From, To querylimit.Size
	Failed   []SafetyCheck
}

func (e *UnsafeOverrideError) Error() string {
	return fmt.Sprintf("The override decreases effective quota unsafely, from %s to %s. Failed checks: %s. Set force or forceOnly to skip them.",
		e.From, e.To, e.Failed)
}

// OverrideTooHighError refuses an override above the default.
type OverrideTooHighError struct{ Max querylimit.Size }

func (e *OverrideTooHighError) Error() string {
	return fmt.Sprintf("The consumer override value can only be set between 0 and %d MiB (%s).", e.Max, e.Max)
}

// OverrideExistsError refuses a second override of one limit.
type OverrideExistsError struct{ Override *BigQueryOverride }

func (e *OverrideExistsError) Error() string {
	return fmt.Sprintf("A consumer override of %s already exists for this limit. Update or delete it instead.", e.Override.Value)
}

// CreateBigQueryOverride gives a limit an override, under an ID of the engine's choosing.
func (tx *Tx) CreateBigQueryOverride(caller BigQueryCaller, key querylimit.Key, value querylimit.Size, waived []SafetyCheck) (*BigQueryOperation, error) {
	if err := caller.mayChange(key); err != nil {
		return nil, err
	}
	if existing := tx.bigQueryOverrides.rows[key]; existing != nil {
		return nil, &OverrideExistsError{existing}
	}
	return tx.putBigQueryOverride(&BigQueryOverride{Key: key, ID: rand.Text(), Value: value}, waived)
}

// UpdateBigQueryOverride changes the value of an override.
func (tx *Tx) UpdateBigQueryOverride(caller BigQueryCaller, key querylimit.Key, id string, value querylimit.Size, waived []SafetyCheck) (*BigQueryOperation, error) {
	if err := tx.checkOverride(caller, key, id); err != nil {
		return nil, err
	}
	return tx.putBigQueryOverride(&BigQueryOverride{Key: key, ID: id, Value: value}, waived)
}

// DeleteBigQueryOverride returns a limit to its default, which is never a decrease.
func (tx *Tx) DeleteBigQueryOverride(caller BigQueryCaller, key querylimit.Key, id string) (*BigQueryOperation, error) {
	if err := tx.checkOverride(caller, key, id); err != nil {
		return nil, err
	}
	tx.bigQueryOverrides.delete(tx, key)
	return tx.finishOperation(nil), nil
}

func (c BigQueryCaller) mayChange(key querylimit.Key) error {
	if c.Admin {
		return nil
	}
	return refuse(Forbidden, "Permission 'serviceusage.quotas.update' denied on project %s for %s. Use the server token.", key.Project, c.Principal)
}

func (v *View) checkOverride(caller BigQueryCaller, key querylimit.Key, id string) error {
	if err := caller.mayChange(key); err != nil {
		return err
	}
	if existing := v.bigQueryOverrides.rows[key]; existing == nil || existing.ID != id {
		return refuse(NotFound, "Consumer override %q not found. List the limit's consumerOverrides for its name.", id)
	}
	return nil
}

func (tx *Tx) putBigQueryOverride(override *BigQueryOverride, waived []SafetyCheck) (*BigQueryOperation, error) {
	limit := tx.BigQueryLimit(override.Key)
	if override.Value < querylimit.Unlimited {
		return nil, refuse(Invalid, "The override value %d is negative. Use a number of MiB, or -1 for unlimited.", override.Value)
	}
	if limit.Default.Less(override.Value) {
		return nil, &OverrideTooHighError{limit.Default}
	}
	failed := slices.DeleteFunc(tx.failedChecks(limit, override.Value), func(c SafetyCheck) bool { return slices.Contains(waived, c) })
	if len(failed) > 0 {
		return nil, &UnsafeOverrideError{From: limit.Effective, To: override.Value, Failed: failed}
	}
	tx.bigQueryOverrides.put(tx, override)
	return tx.finishOperation(override), nil
}

func (v *View) failedChecks(limit BigQueryLimit, value querylimit.Size) (failed []SafetyCheck) {
	if !value.Less(limit.Effective) {
		return nil
	}
	if value.Bytes() < v.highestUsage(limit.Key) {
		failed = append(failed, DecreaseBelowUsage)
	}
	if limit.Effective == querylimit.Unlimited || limit.Effective-value > limit.Effective/10 {
		failed = append(failed, DecreaseTooSteep)
	}
	return failed
}

func (tx *Tx) finishOperation(result *BigQueryOverride) *BigQueryOperation {
	operation := &BigQueryOperation{ID: "quf." + rand.Text(), Override: result}
	tx.bigQueryOperations.add(tx, operation)
	return operation
}
