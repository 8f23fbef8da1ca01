-- Reads planted, where one row stands for `copies` equal records. Gives one row per record, in order.
select * exclude (copy) from (select * exclude (copies), unnest(range(copies)) as copy from planted)
