terraform init
quota-server exec --init setup.sql -- terraform apply -auto-approve
