// The members of the set, with their own properties.
// `complete` is false while a very large answer is still being written, or if that was cut short.
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'solve' AND run.current
WITH run.complete AS complete
OPTIONAL MATCH (member:TaRDiS)
WITH member, complete
WHERE member IS NOT NULL OR NOT complete
RETURN member.id AS id,
  /* with strains: [i IN range(0, size(member.tardis_strains) - 1) WHERE member.tardis_sources[i] = member.id | member.tardis_strains[i]] AS strains, */
  properties(member) AS properties, complete
ORDER BY toString(id)
