{# The gate. Its arguments are the keys of a table's section in sqlnrsp.toml. It gives one row per
   finding that fails the check. #}
{% test check(model) %}
    {% set update = var("sqlnrsp_update", false) | string | lower == "true" %}
    {% set columns = [{"finding": "varchar", "sentence": "varchar", "command": "varchar"}] %}
    {{ sqlnrsp._call("sqlnrsp_check", model, kwargs, {"update": update}, columns) }}
{% endtest %}
