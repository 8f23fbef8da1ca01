{# Reads: the source.
   Gives the rows of some whole units of a key: those whose digest is `below` a bound, and the `large` ones.
   MD5 is the one hash that every engine has. #}
(
    select *
    from {{ relation }}
    where {{ d.digest(unit) }} < '{{ below }}'{{ " or " ~ r.among(unit, large) if large }}
) as sampled
