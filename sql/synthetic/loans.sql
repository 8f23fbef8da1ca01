-- Makes the demo's synthetic table: one row per loan. Online loans default more often in every credit
-- grade, but go mostly to prime borrowers, so that overall they default less often.
{% macro draw(name) %}(md5_number_lower('{{ name }}' || loan_id) % 10000 / 10000){% endmacro %}
{% macro pick(name, values) -%}
    {{ values | literal }}[1 + floor({{ draw(name) }} * {{ values | length }})::integer]
{%- endmacro %}
create table {{ table }} as
with applied as (
    select loan_id, {{ pick("channel", ["branch", "online"]) }} as channel, {{ draw("grade") }} as standing
    from range(1, 12001) as ids (loan_id)
),

graded as (
    select
        *,
        case
            when standing < if(channel = 'online', 0.65, 0.20) then 'prime'
            when standing < if(channel = 'online', 0.88, 0.48) then 'near prime'
            else 'subprime'
        end as credit_grade
    from applied
)

select
    loan_id,
    channel,
    credit_grade,
    {{ pick("region", ["east", "north", "south", "west"]) }} as region,
    {{ pick("purpose", ["car", "education", "home"]) }} as purpose,
    (2000 + 100 * floor({{ draw("amount") }} * 280))::integer as amount,
    {{ draw("default") }} < case credit_grade when 'prime' then 0.03 when 'near prime' then 0.12 else 0.32 end
        + if(channel = 'online', 0.05, 0) as defaulted
from graded
order by loan_id
