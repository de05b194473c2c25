package engine

import (
	"errors"
	"fmt"
)

// Code classifies an Error, so that each adapter maps it in one place.
type Code string

// The codes.
const (
	// NotFound also covers what the actor may not see, as in Snowflake.
	NotFound  Code = "not_found"
	Exists    Code = "already_exists"
	Forbidden Code = "forbidden"
	Invalid   Code = "invalid"
	// NoInstanceRole means that the actor sees a quota but may not call the method.
	NoInstanceRole Code = "no_instance_role"
	// Raised is an exception from inside a quota method.
	Raised Code = "raised"
	// Unavailable means that nothing happened, and the same call may work later.
	Unavailable Code = "unavailable"
)

// Error is a refusal. Where Snowflake's text is known, Message is that text.
type Error struct {
	Code    Code
	Message string
	// Hint names the fix where Snowflake's text does not.
	Hint string
	// Missing is what kind of thing a NotFound lacks, which may be a parent.
	Missing Kind
	// Exception is the name of a Raised error.
	Exception string
}

func (e *Error) Error() string {
	if e.Hint == "" {
		return e.Message
	}
	return e.Message + " " + e.Hint
}

// CodeOf returns the code of err, or "" if it is no refusal.
func CodeOf(err error) Code {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return ""
}

// RetiredTierException names the exception of the retired refresh tier methods.
const RetiredTierException = "REFRESH_TIER_DEPRECATED"

func refuse(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func raise(exception, format string, args ...any) *Error {
	return &Error{Code: Raised, Exception: exception, Message: fmt.Sprintf(format, args...)}
}

func notFound(kind Kind, name fmt.Stringer) *Error {
	err := refuse(NotFound, "%s '%s' does not exist or not authorized.", kind.Noun(), name)
	err.Missing = kind
	return err
}

func alreadyExists(name fmt.Stringer) *Error {
	return refuse(Exists, "Object '%s' already exists.", name)
}

func storageError(cause error) *Error {
	err := refuse(Unavailable, "Nothing was saved: %v.", cause)
	err.Hint = "Check the free space and permissions of the data folder, then send the request again."
	return err
}
