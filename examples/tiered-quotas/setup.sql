-- The account that the tests run in. The users are synthetic.
CREATE DATABASE cost_mgmt_db;
CREATE SCHEMA cost_mgmt_db.quota_schema;
CREATE ROLE analyst;
CREATE ROLE ai_power_user;

CREATE USER ana;
GRANT ROLE analyst TO USER ana;

CREATE USER ben;
GRANT ROLE analyst TO USER ben;
GRANT ROLE ai_power_user TO USER ben;

CREATE USER svc_etl;
GRANT ROLE analyst TO USER svc_etl;
