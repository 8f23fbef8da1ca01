-- Reads: sided. Makes: spread.
-- As cells/spread.sql, from the tables of the compared column with each block.
create view spread as
select attribute, other_key // stride % size as provisional, sided.*
from sided
join (
    values
    {% for digit in digits %}
    ({{ loop.index0 }}, {{ digit.word }}, {{ digit.stride }}, {{ digit.size }}),
    {% endfor %}
) as digits (attribute, other, stride, size) using (other)
