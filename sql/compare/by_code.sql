-- Reads: sided. Makes: by_code.
-- As cells/by_code.sql, from the tables of the compared column with each block.
create view by_code as
select attribute, other_tag // stride % size as provisional, sided.*
from sided
join (
    values
    {% for digit in digits %}
    ({{ loop.index0 }}, {{ digit.word }}, {{ digit.stride }}, {{ digit.size }}),
    {% endfor %}
) as digits (attribute, other, stride, size) using (other)
