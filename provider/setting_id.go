package provider

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/types"
)

// A setting's id is its quota's name, followed by its key if a quota can have
// several: DB.SCHEMA.AI|80|PROJECTED|MONTHLY.
const (
	idSeparator = "|"
	quotaIDForm = "DATABASE.SCHEMA.QUOTA"
)

// keyed is a setting of which a quota can have several.
type keyed interface {
	setting
	// keyForm names the parts of the key, for messages and docs.
	keyForm() []string
	// key returns the parts in their canonical spelling; an unknown one is "".
	key() []string
	// setKey takes as many parts as keyForm has.
	setKey(parts []string) error
}

func idForm(s setting) string {
	parts := []string{quotaIDForm}
	if k, ok := s.(keyed); ok {
		parts = append(parts, k.keyForm()...)
	}
	return strings.Join(parts, idSeparator)
}

// idOf returns the id that s has on a quota.
func idOf(quota types.String, s setting) types.String {
	parts := []string{objects.of(quota.ValueString())}
	if k, ok := s.(keyed); ok {
		parts = append(parts, k.key()...)
	}
	if slices.Contains(parts, "") {
		return types.StringUnknown()
	}
	return types.StringValue(strings.Join(parts, idSeparator))
}

// parseID fills the attributes of s that its id holds.
func parseID(id string, s setting) error {
	parts := splitID(id)
	if want := len(splitID(idForm(s))); len(parts) != want {
		return fmt.Errorf("%q has %d parts separated by %s instead of %d", id, len(parts), idSeparator, want)
	}
	quota, err := objects.canonical(parts[0])
	if err != nil {
		return err
	}
	if k, ok := s.(keyed); ok {
		if err := k.setKey(parts[1:]); err != nil {
			return err
		}
	}
	s.base().Quota = types.StringValue(quota)
	s.base().ID = idOf(s.base().Quota, s)
	return nil
}

// splitID splits at the separators that are outside double quotes.
func splitID(id string) []string {
	var parts []string
	for piece := range strings.SplitSeq(id, idSeparator) {
		if last := len(parts) - 1; last >= 0 && strings.Count(parts[last], `"`)%2 == 1 {
			parts[last] += idSeparator + piece
		} else {
			parts = append(parts, piece)
		}
	}
	return parts
}

// parse returns the canonical spelling of one part of an id.
func (s spelling) parse(part string) (types.String, error) {
	canonical, err := s.canonical(part)
	return types.StringValue(canonical), err
}
