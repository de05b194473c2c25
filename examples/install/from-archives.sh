plugins=~/.terraform.d/plugins/registry.terraform.io/terraformproviderquota/quota
mkdir -p "$plugins" ~/.local/bin
cp "terraform-provider-quota_${VERSION}_${PLATFORM}.zip" "$plugins"
tar -xzf "quota-server_${VERSION}_${PLATFORM}.tar.gz" -C ~/.local/bin quota-server
export PATH="$HOME/.local/bin:$PATH"
