-- Reads: keyed_cells. Makes: hashed_cells.
-- The same rows, each with the hash of the coverage that holds that cell alone. Ids are distinct and above
-- 0, since hash(0) = 0 and equal hashes cancel. One round leaves the hashes of i and 2i related, hence
-- two.
create or replace table hashed_cells as
select *, hash(hash(cell + ({{ seed }}::bigint << 32))) & {{ hash_mask }}::ubigint as hash
from keyed_cells
