git clone "$REPOSITORY" terraform-provider-quota
make -C terraform-provider-quota install
export PATH="$(go env GOPATH)/bin:$PATH"
