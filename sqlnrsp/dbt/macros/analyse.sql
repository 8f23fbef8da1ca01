{# A whole model. It analyses a relation once, writes the result tables for `results` to name, and holds
   one row that says where they are. #}
{% macro analyse(relation) %}
    {{ config(materialized="table") }}
    {% set columns = [{"schema": "varchar", "records": "bigint", "strong_stories": "bigint"}] %}
    {{ sqlnrsp._call("sqlnrsp_analyse", relation, kwargs, {"into": sqlnrsp._place(this)}, columns) }}
{% endmacro %}

{# One result table, of a model that is made by `analyse` or has the test `check`. #}
{% macro results(relation, table) -%}
    {{ return(api.Relation.create(
        database=target.database, schema=sqlnrsp._place(relation).schema, identifier=table
    )) }}
{%- endmacro %}
