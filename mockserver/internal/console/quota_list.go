package console

import "github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"

func (c *Console) quotaList(*request) (reply, error) {
	var quotas []*engine.Quota
	err := c.engine.View(func(v *engine.View) error {
		quotas = v.Quotas()
		return nil
	})
	return page{template: "quota_list", title: "Quotas", section: "quotas", data: quotas}, err
}
