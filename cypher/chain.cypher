// The chain from a member to one person, a hop a row. Neo4j Browser draws it.
// For sentinels, it is the chain from the person to a sentinel. `time` is when the hop is made, and `path` is
// a contact, or a pair of visits, that the two have then.
// :param {id: 'p1'}
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'solve' AND run.current
MATCH (person:Person)
WHERE person.id = $id
// A walk that is stored whole is used as it is. Otherwise each node names the next one towards the member.
WITH run, person, reduce(found = [person], hop IN range(1, run.longest_chain) |
  found + COLLECT { WITH found[-1].tardis_via AS via MATCH (n:Person) WHERE n.id = via RETURN n }
) AS followed
WITH run, person, CASE WHEN run.sentinels THEN followed ELSE reverse(followed) END AS followed
WITH run, person,
  coalesce(person.tardis_chain, [n IN followed | n.id]) AS ids,
  coalesce(person.tardis_chain_times, [n IN followed WHERE NOT n:TaRDiS | coalesce(n.tardis_arrival, n.tardis_departure)]) AS times
UNWIND range(1, size(ids) - 1) AS hop
WITH run, person, hop, ids[hop - 1] AS sender, ids[hop] AS receiver, times[hop - 1] AS time
// Ids of mixed types are stored in a list as text.
MATCH (a:Person) WHERE a.id IN [sender, [x IN [toIntegerOrNull(sender)] WHERE toString(x) = sender][0]]
MATCH (b:Person) WHERE b.id IN [receiver, [x IN [toIntegerOrNull(receiver)] WHERE toString(x) = receiver][0]]
CALL (run, a, b, time) {
  CALL (run, a, b) {
    MATCH path = (a)-[r:CONTACT]-(b)
    WHERE NOT run.visits AND (NOT run.directed OR startNode(r) = a)
    RETURN path
    UNION ALL
    UNWIND CASE WHEN run.visits THEN [1] ELSE [] END AS once
    MATCH path = (a)-[:CONTACT]-()-[:CONTACT]-(b)
    RETURN path
  }
  // Take the earliest that is not over by then. Instants compare as numbers, whatever their zones.
  WITH path, [r IN relationships(path) | COLLECT {
    UNWIND range(0, coalesce(size([] + r.time), 1) - 1) AS i
    WITH ([] + r.time)[i] AS start, CASE WHEN r.end IS :: LIST<ANY> THEN ([] + r.end)[i] ELSE r.end END AS over
    WITH coalesce(start, time) AS start, CASE
      WHEN run.end_property IS NULL THEN start
      WHEN over IS :: DURATION AND NOT start IS :: INTEGER | FLOAT | STRING THEN start + over
      ELSE over
    END AS last
    WHERE NOT coalesce(CASE
      WHEN last IS :: STRING THEN last < toString(time)
      WHEN last IS :: INTEGER | FLOAT | DURATION THEN last < time
      ELSE duration.inSeconds(time, last).microseconds < 0
    END, false)
    RETURN start ORDER BY start
  }[0]] AS starts
  WITH path
  ORDER BY any(start IN starts WHERE start IS NULL),
    reduce(latest = null, start IN starts | CASE WHEN latest > start THEN latest ELSE coalesce(start, latest) END),
    length(path)
  RETURN collect(path)[0] AS path
}
RETURN hop, a.id AS source, b.id AS target, time, path,
  /* with strains: person.tardis_strain AS strain, */ run.complete AS complete
ORDER BY hop
