-- Prepares the private database.

-- No answer may depend on the machine's zone or locale.
set global timezone = 'UTC';
set global calendar = 'gregorian';

-- The profile of a file's columns opens it for each of them.
set parquet_metadata_cache = true;

-- Trying these takes a third of the time to write results, and saves under a tenth of the space.
set disabled_compression_methods = 'fsst,alp,alprd,rle'
