-- Makes: fingerprint.
-- One row, with the digest of the cells.
create table fingerprint as select {{ fingerprint | literal }} as digest
