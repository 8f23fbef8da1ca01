-- Reads: coverages. Makes: members.
-- For a way that has listed the populations, and counted each coverage's on the way.
create view members as select coverage, populations, contexts from coverages where is_side
