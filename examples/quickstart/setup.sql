-- What the quickstart expects to find in the account. The users are synthetic.
CREATE DATABASE cost_mgmt_db;
CREATE SCHEMA cost_mgmt_db.quota_schema;
CREATE SCHEMA cost_mgmt_db.tags;
CREATE TAG cost_mgmt_db.tags.cost_center;

CREATE USER ana EMAIL = 'ana@example.com';
CREATE USER ben EMAIL = 'ben@example.com';
CREATE USER svc_etl;

ALTER USER ana SET TAG cost_mgmt_db.tags.cost_center = 'analytics';
ALTER USER ben SET TAG cost_mgmt_db.tags.cost_center = 'analytics';
ALTER USER svc_etl SET TAG cost_mgmt_db.tags.cost_center = 'platform';
