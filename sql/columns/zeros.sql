-- Reads: the source.
-- Gives one row: the number of zeros that every value of a column of whole numbers ends in.
select min(case {% for zeros in range(15) %} when x % {{ 10 ** (zeros + 1) }} <> 0 then {{ zeros }}{% endfor %} end)
from (select {{ reading }} as x from {{ relation }} where {{ records }} > 0) as readings
