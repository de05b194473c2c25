package provider

import (
	"context"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/provider/snowflake"
)

type enforcementModel struct {
	settingBase
	NotifyBlockedUsers types.Bool `tfsdk:"notify_blocked_users"`
	AllowAllUsers      types.Bool `tfsdk:"allow_all_users"`
}

func newEnforcementResource() resource.Resource {
	return newSettingResource[enforcementModel]("quota_enforcement",
		"While this resource exists, a user who reaches a limit of the quota is blocked from its AI features until the cycle ends. "+
			"Destroying it releases them.\n\nSet `quota` from the `quota_scope`, so that blocking starts after the scope is set and "+
			"stops before it is removed. Snowflake can enforce a scope that is minutes old, so creating this resource waits until "+
			"the provider's `scope_settle_time` has passed since the quota was created and since the same run changed its scope.",
		map[string]schema.Attribute{
			"notify_blocked_users": flagAttribute("Whether users get an email when they are blocked and released.", true),
			"allow_all_users": flagAttribute("Whether to accept a quota whose scope is all users. "+
				"Without it, a missing or late `quota_scope` is an error instead of a block on the whole account.", false),
		})
}

func (m *enforcementModel) warn(ctx context.Context, p preview) {
	if p.certainly(ctx, func(s *shape) bool { return s.warehouses }) {
		p.warn("Warehouse quotas do not block", "%s measures warehouses, and Snowflake never stops warehouse work, so this "+
			"enforcement has no effect. To act on warehouse spend, use quota_custom_action.", p.subject())
	}
	if p.prior != nil {
		return
	}
	warnOfWait(ctx, p)
	p.warnOfBlocks(ctx, func(current snowflake.Policy) (before, after snowflake.Policy) {
		if p.shape != nil {
			current.Limits = p.shape.limits
		}
		return snowflake.Policy{}, current
	})
}

func (m *enforcementModel) read(ctx context.Context, t target) (bool, error) {
	config, err := t.Config(ctx)
	if err != nil || !config.Enforcement.Enabled {
		return false, err
	}
	m.NotifyBlockedUsers = types.BoolValue(config.Enforcement.NotifyUsers)
	if m.AllowAllUsers.IsNull() { // An import has no configuration to take it from.
		scope, err := t.Scope(ctx)
		m.AllowAllUsers = types.BoolValue(scope.AllUsers)
		return true, err
	}
	return true, nil
}

func (m *enforcementModel) write(ctx context.Context, t target) error {
	config, err := t.Config(ctx)
	if err != nil {
		return err
	}
	check := func() error { return m.checkScope(ctx, t) }
	if err := check(); err != nil {
		return err
	}
	if !config.Enforcement.Enabled {
		if err := settle(ctx, t, check); err != nil {
			return err
		}
	}
	return t.SetEnforcement(ctx, snowflake.Enforcement{Enabled: true, NotifyUsers: m.NotifyBlockedUsers.ValueBool()})
}

func (m *enforcementModel) checkScope(ctx context.Context, t target) error {
	scope, err := t.Scope(ctx)
	if err != nil || !scope.AllUsers || m.AllowAllUsers.ValueBool() {
		return err
	}
	return fmt.Errorf("the quota %s covers all users, so enforcing it could block anyone in the account. Either narrow it with a "+
		"quota_scope and set quota = quota_scope.<name>.quota here, so that the scope comes first, or set allow_all_users = true", t.Name)
}

// remove leaves the mail flag alone: it also governs the mail about the release.
func (m *enforcementModel) remove(ctx context.Context, t target) error {
	config, err := t.Config(ctx)
	if err != nil {
		return err
	}
	return t.SetEnforcement(ctx, snowflake.Enforcement{NotifyUsers: config.Enforcement.NotifyUsers})
}
