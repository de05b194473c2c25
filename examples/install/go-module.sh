module=github.com/terraformproviderquota/terraform-provider-quota
go mod edit -require "$module@v0.0.0" -replace "$module=$CHECKOUT"
go mod tidy
go test ./...
