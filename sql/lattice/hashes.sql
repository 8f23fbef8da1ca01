-- Reads: cells. Makes: hashed_cells.
-- The same rows, each with the words of its separator sets, and the hash of the coverage that holds that
-- cell alone. Ids are distinct and above 0, since hash(0) = 0 and equal hashes cancel. One round leaves the
-- hashes of i and 2i related, hence two.
{% import "lattice/macros.sql" as m %}
create or replace view hashed_cells as
select
    *,
    {% for word in layout.all_words if word not in layout.words %}
    0::bigint
    {% for axis in layout.sets if axis.word == word %}
        | ({{ m.combined(layout.members(axis)) }} << {{ axis.shift }})
    {% endfor %}
        as tag_{{ word }},
    {% endfor %}
    hash(hash(cell + ({{ seed }}::bigint << 32))) & {{ hash_mask }}::ubigint as hash
from cells
