-- Gives one row per stretch of a Parquet file: where it starts, and the column whose values or Bloom filter
-- it holds. What follows the last values is no column's.
with chunks as (
    select
        file_name,
        path_in_schema,
        least(nullif(dictionary_page_offset, 0), nullif(data_page_offset, 0)) as start,
        total_compressed_size,
        bloom_filter_offset
    from parquet_metadata({{ files | literal }})
    where num_values > 0
)

select file_name, max(start + total_compressed_size), null, 0 as turn from chunks group by file_name
union all
select file_name, bloom_filter_offset, path_in_schema, 1 from chunks where bloom_filter_offset > 0
union all
select file_name, start, path_in_schema, 1 from chunks
order by turn
