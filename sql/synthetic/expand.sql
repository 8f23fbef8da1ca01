-- Reads: planted.
-- Gives one row per record, in order. A row of planted stands for `copies` equal records.
select * exclude (copy) from (select * exclude (copies), unnest(range(copies)) as copy from planted)
