-- Reads: strata, axes. Changes: hits.
-- Drops each hit whose separator set has a part that cuts the two sides into the same strata. A set
-- refines its parts, so that is so where a part makes as many strata.
delete from hits
where rowid in (
    with parts as (
        select whole.axis, part.axis as part
        from axes as whole
        join axes as part
            on len(part.attributes) >= len(whole.attributes) - 1
            and list_has_all(whole.attributes, part.attributes)
        where len(whole.attributes) > 1
    ),

    sized as (
        select hit, is_whole, count(distinct value) as strata
        from strata
        join (
            select hits.rowid as hit, part = axis as is_whole, part, unnest([coverage_1, coverage_2]) as side
            from hits
            join parts using (axis)
        ) on parent = side and strata.axis = part
        group by hit, is_whole, part
    )

    select hit
    from sized
    group by hit
    having max(strata) filter (not is_whole) = max(strata) filter (is_whole)
)
