-- Reads: slots.
-- Lets this connection look up a slot's name, value and token.
set variable names = (select list(name order by slot) from slots);
set variable "values" = (select list(value order by slot) from slots);
set variable tokens = (select list(token order by slot) from slots)
