// Each member, and the others that it is the first to reach.
// Every reached node is listed once. reach_set has all that one member can reach.
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'solve' AND run.current
WITH run.complete AS complete
MATCH (member:TaRDiS)
WITH member, complete, COLLECT {
  MATCH (n:Person)
  WHERE n.tardis_source = member.id
  RETURN n.id ORDER BY n.tardis_arrival, toString(n.id)
} AS ids
RETURN member.id AS member,
  /* with strains: [i IN range(0, size(member.tardis_strains) - 1) WHERE member.tardis_sources[i] = member.id | member.tardis_strains[i]] AS strains, */
  size(ids) AS reached, ids, complete
ORDER BY reached DESC, toString(member)
