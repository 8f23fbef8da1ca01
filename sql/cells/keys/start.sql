-- Reads: slots. Makes: key_slots, key_sums.
-- Both are empty so far.

-- One row per key and value, the missing one too. It is laid out as slots is, so `attribute` numbers the key.
-- The numbers in `slot` follow those of slots.
create table key_slots as select * exclude (code, name, provisional, token) from slots limit 0;

-- One row per value of a key, which is the stratum, and value of an attribute that share records.
create table key_sums as
select 0 as key, slot as stratum, attribute, slot, {{ sums | map(attribute="name") | join(", ") }} from slots limit 0
