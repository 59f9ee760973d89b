// Who could have infected one person, through a chain of any length.
// The list is `whole` after `tardis reach --to ID --write`. Without that, it has the member that reaches the
// person `first`, the node before the person, and after --reach-labels every other member that reaches them.
// :param {id: 'p1'}
MATCH (person:Person)
WHERE person.id = $id
OPTIONAL MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.current
WITH person, collect(run) AS runs
WITH person,
  any(run IN runs WHERE 'Reaches_' + toString($id) IN run.labels) AS whole,
  all(run IN runs WHERE run.complete) AS complete,
  none(run IN runs WHERE coalesce(run.sentinels, false)) AS forward
CALL (person, whole, forward) {
  UNWIND CASE WHEN forward THEN [person.tardis_source, person.tardis_via] ELSE [] END AS known
  MATCH (n:Person) WHERE n.id = known RETURN n
  UNION
  MATCH (n:TaRDiS) WHERE forward AND 'TaRDiS_' + toString(n.id) IN labels(person) RETURN n
  UNION
  UNWIND CASE WHEN whole THEN [1] ELSE [] END AS once
  MATCH (n:Person:$('Reaches_' + toString($id))) RETURN n
}
WITH n, person, whole, complete, forward
WHERE n <> person
RETURN n.id AS id, n:TaRDiS AS member, forward AND coalesce(n.id = person.tardis_source, false) AS first,
  /* with strains: n.tardis_strain AS strain, */ whole, complete
ORDER BY first DESC, member DESC, toString(id)
