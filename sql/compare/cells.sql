-- Reads: reduced. Makes: cells.
-- The rows that are kept, as the cascade reads them. Their codes may have gaps, which it does not mind.
create view cells as
select columns('^key_'), {{ sums | map(attribute="name") | join(", ") }} from reduced where key_0 >= 0
