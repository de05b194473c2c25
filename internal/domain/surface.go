package domain

import (
	"fmt"
	"slices"
	"strings"
)

// Surface is a way of using Cortex Code. Each has a daily limit of its own.
type Surface string

// The surfaces.
const (
	CLI       Surface = "CLI"
	Snowsight Surface = "SNOWSIGHT"
	Desktop   Surface = "DESKTOP"
)

// Surfaces lists the surfaces.
var Surfaces = [...]Surface{CLI, Snowsight, Desktop}

const surfacePrefix = "CORTEX_CODE_"

// ParseSurface reads a surface, or its Entity, in any case.
func ParseSurface(text string) (Surface, error) {
	s := Surface(strings.TrimPrefix(strings.ToUpper(text), surfacePrefix))
	if !slices.Contains(Surfaces[:], s) {
		return "", fmt.Errorf("unknown Cortex Code surface %q; use CLI, SNOWSIGHT or DESKTOP", text)
	}
	return s, nil
}

// Entity returns the name of s as a resource of the domain CortexCode.
func (s Surface) Entity() string { return surfacePrefix + string(s) }

// Parameter returns the account and user parameter that holds the limit of s.
func (s Surface) Parameter() string { return s.Entity() + "_DAILY_EST_CREDIT_LIMIT_PER_USER" }
