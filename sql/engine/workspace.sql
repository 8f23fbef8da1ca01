-- Prepares the private database. Only ATTACH takes a row group size, so the default catalog is swapped.
set enable_progress_bar = false;
attach ':memory:' as spare;
use spare;
detach memory;
attach ':memory:' as memory (row_group_size {{ row_group_size }});
use memory;
detach spare;

-- Two blocks of a tall table's attributes are then grouped without hashing.
set perfect_ht_threshold = 18;

-- Trying these takes a third of the time to write results, and saves under a tenth of the space.
set disabled_compression_methods = 'fsst,alp,alprd,rle'
