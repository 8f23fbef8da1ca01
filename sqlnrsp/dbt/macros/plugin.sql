{# The rows that one of the plugin's functions gives. It works when this runs, and so not for `dbt compile`. #}
{% macro _call(function, relation, options, more, columns) -%}
    {% if not execute %}{{ return("select 1") }}{% endif %}
    {% if not run_query("select 1 from duckdb_functions() where function_name = '" ~ function ~ "'").rows %}
        {{ exceptions.raise_compiler_error(
            "sqlnrsp's plugin is not loaded. Install sqlnrsp beside dbt, and add this to the target in "
            ~ "profiles.yml:\n  plugins:\n    - module: sqlnrsp.dbt"
        ) }}
    {% endif %}
    {% set request = {
        "rows": relation | string,
        "place": sqlnrsp._place(relation),
        "options": options,
        "project": invocation_args_dict.get("project_dir") or ".",
        "invocation": invocation_id,
    } %}
    {% do request.update(more) %}
    with called as materialized (
        select from_json(
            {{ function }}('{{ tojson(request) | replace("'", "''") }}'),
            '{{ tojson({"error": "varchar", "answer": columns}) }}'
        ) as reply
    )

    select unnest(case when reply.error is null then reply.answer else error(reply.error) end, max_depth := 2)
    from called
{%- endmacro %}

{# A relation's name, and the schema of its results. Under the config `where`, dbt hands a test some SQL. #}
{% macro _place(relation) -%}
    {% if relation is string %}
        {% set parts = modules.re.findall('"([^"]*)"[.]"([^"]*)" where ', relation)[:1] | first | default(["", ""]) %}
    {% elif relation.is_cte %}
        {% set parts = ["", ""] %}
    {% else %}
        {% set parts = [relation.schema, relation.identifier] %}
    {% endif %}
    {% if execute and not parts[1] %}
        {{ exceptions.raise_compiler_error(
            "sqlnrsp reads a table or a view, and " ~ relation ~ " is neither. Materialize it as one."
        ) }}
    {% endif %}
    {% set prefix = "" if parts[0] == "main" else parts[0] ~ "_" %}
    {{ return({"name": parts[1], "prefix": prefix, "schema": prefix ~ parts[1] ~ "_nrsp"}) }}
{%- endmacro %}
