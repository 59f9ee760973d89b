// The reachability set of one member.
// It is `whole` after `tardis solve --write --reach-labels`. Without that, it has only those that the
// member is the first to reach. `arrival` is given for those.
// :param {id: 'p1'}
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'solve' AND run.current
MATCH (member:Person:TaRDiS)
WHERE member.id = $id
WITH member, 'TaRDiS_' + toString($id) IN run.labels AS whole, run.complete AS complete
CALL (member, whole) {
  RETURN member AS n
  UNION
  MATCH (n:Person) WHERE n.tardis_source = member.id RETURN n
  UNION
  UNWIND CASE WHEN whole THEN [1] ELSE [] END AS once
  MATCH (n:Person:$('TaRDiS_' + toString($id))) RETURN n
}
RETURN n.id AS id, CASE WHEN n.tardis_source = member.id THEN n.tardis_arrival END AS arrival,
  /* with strains: n.tardis_strain AS strain, */ whole, complete
ORDER BY toString(id)
