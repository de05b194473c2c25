// Package domain names the kinds of Snowflake spend that a quota can monitor.
package domain

import (
	"fmt"
	"slices"
	"strings"
)

// Domain is a kind of spend, under the name that Snowflake reports it by.
type Domain string

// The domains.
const (
	Warehouse    Domain = "WAREHOUSE"
	AIFunction   Domain = "AI FUNCTION"
	CortexAgent  Domain = "CORTEX AGENT"
	CortexCode   Domain = "CORTEX CODE"
	Intelligence Domain = "SNOWFLAKE INTELLIGENCE"
	AIGateway    Domain = "AI GATEWAY"
)

// All lists the domains, those that can block first.
var All = [...]Domain{AIFunction, CortexAgent, CortexCode, Intelligence, AIGateway, Warehouse}

// Parse reads a domain in any case, with spaces or underscores. Snowflake
// takes two newer product names as well but reports the old ones.
func Parse(text string) (Domain, error) {
	switch d := Domain(strings.ToUpper(strings.ReplaceAll(text, "_", " "))); {
	case slices.Contains(All[:], d):
		return d, nil
	case d == "SNOWFLAKE COCO":
		return CortexCode, nil
	case d == "SNOWFLAKE COWORK":
		return Intelligence, nil
	default:
		return "", fmt.Errorf("unknown domain %q; use AI FUNCTION, CORTEX AGENT, CORTEX CODE (or SNOWFLAKE COCO), "+
			"SNOWFLAKE INTELLIGENCE (or SNOWFLAKE COWORK), AI GATEWAY or WAREHOUSE", text)
	}
}

// IsAI reports whether d is billed in AI credits. Only those domains can
// block, and they cannot share a quota with warehouses.
func (d Domain) IsAI() bool { return d != Warehouse }

// ByReference reports whether a single resource of d is given as a
// SYSTEM$REFERENCE, whose type is d itself, rather than as a string.
func (d Domain) ByReference() bool { return d != AIFunction && d != CortexCode }

// ScopeName returns d as the scope JSON spells it.
func (d Domain) ScopeName() string { return strings.ReplaceAll(string(d), " ", "_") }
