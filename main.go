// Command terraform-provider-quota is the plugin that Terraform starts.
package main

import (
	"context"
	"flag"
	"log"

	"github.com/hashicorp/terraform-plugin-framework/providerserver"

	"github.com/terraformproviderquota/terraform-provider-quota/provider"
)

// version is set by the linker.
var version = "dev"

func main() {
	debug := flag.Bool("debug", false, "wait for Terraform to attach, so that a debugger can run the provider")
	flag.Parse()

	options := providerserver.ServeOpts{Address: "registry.terraform.io/terraformproviderquota/quota", Debug: *debug}
	if err := providerserver.Serve(context.Background(), provider.New(version), options); err != nil {
		log.Fatal(err)
	}
}
