-- The account behind usage.csv. Every user is synthetic.
CREATE DATABASE cost_mgmt_db;
CREATE SCHEMA cost_mgmt_db.quota_schema;
CREATE SCHEMA cost_mgmt_db.tags;
CREATE TAG cost_mgmt_db.tags.ai_tier ALLOWED_VALUES 'power';
CREATE ROLE automation;
CREATE USER finops EMAIL = 'finops@example.com';

-- Most users have no tag.
CREATE USER abel EMAIL = 'abel@example.com';
CREATE USER ana EMAIL = 'ana@example.com';
CREATE USER bea EMAIL = 'bea@example.com';
CREATE USER ben EMAIL = 'ben@example.com';
CREATE USER carla EMAIL = 'carla@example.com';
CREATE USER cleo EMAIL = 'cleo@example.com';
CREATE USER dev EMAIL = 'dev@example.com';
CREATE USER elif EMAIL = 'elif@example.com';
CREATE USER farid EMAIL = 'farid@example.com';
CREATE USER gita EMAIL = 'gita@example.com';
CREATE USER hugo EMAIL = 'hugo@example.com';
CREATE USER ines EMAIL = 'ines@example.com';
CREATE USER jon EMAIL = 'jon@example.com';
CREATE USER kira EMAIL = 'kira@example.com';
CREATE USER leo EMAIL = 'leo@example.com';
CREATE USER mara EMAIL = 'mara@example.com';
CREATE USER nils EMAIL = 'nils@example.com';
CREATE USER omar EMAIL = 'omar@example.com';
CREATE USER pia EMAIL = 'pia@example.com';
CREATE USER quinn EMAIL = 'quinn@example.com';
CREATE USER rosa EMAIL = 'rosa@example.com';
CREATE USER sam EMAIL = 'sam@example.com';
CREATE USER tara EMAIL = 'tara@example.com';
CREATE USER uma EMAIL = 'uma@example.com';
CREATE USER vik EMAIL = 'vik@example.com';
CREATE USER wen EMAIL = 'wen@example.com';
CREATE USER yara EMAIL = 'yara@example.com';
CREATE USER zoe EMAIL = 'zoe@example.com';

-- Heavy users.
CREATE USER dara EMAIL = 'dara@example.com';
CREATE USER emil EMAIL = 'emil@example.com';
CREATE USER fay EMAIL = 'fay@example.com';
CREATE USER gus EMAIL = 'gus@example.com';
CREATE USER hana EMAIL = 'hana@example.com';
CREATE USER ivo EMAIL = 'ivo@example.com';
ALTER USER dara SET TAG cost_mgmt_db.tags.ai_tier = 'power';
ALTER USER emil SET TAG cost_mgmt_db.tags.ai_tier = 'power';
ALTER USER fay SET TAG cost_mgmt_db.tags.ai_tier = 'power';
ALTER USER gus SET TAG cost_mgmt_db.tags.ai_tier = 'power';
ALTER USER hana SET TAG cost_mgmt_db.tags.ai_tier = 'power';
ALTER USER ivo SET TAG cost_mgmt_db.tags.ai_tier = 'power';

-- Scheduled jobs.
CREATE USER svc_reports TYPE = SERVICE;
GRANT ROLE automation TO USER svc_reports;
CREATE USER svc_tagging TYPE = SERVICE;
GRANT ROLE automation TO USER svc_tagging;
