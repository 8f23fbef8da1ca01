-- Reads slots. Sets three variables, each a list with one item for each slot.
-- Variables belong to a connection, so steps that run on the second one include this.
set variable names = (select list(name order by slot) from slots);
set variable "values" = (select list(value order by slot) from slots);
set variable tokens = (select list(token order by slot) from slots)
