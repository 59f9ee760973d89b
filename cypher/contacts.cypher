// One person's own contacts or visits, in time order.
// :param {id: 'p1'}
MATCH (person:Person)-[r:CONTACT]-(other)
WHERE person.id = $id
// A list of times makes a row for each.
UNWIND range(0, coalesce(size([] + r.time), 1) - 1) AS i
WITH *, ([] + r.time)[i] AS start, CASE WHEN r.end IS :: LIST<ANY> THEN ([] + r.end)[i] ELSE r.end END AS over
RETURN coalesce(other.id, other.name, other['id'], elementId(other)) AS other, start AS time,
  CASE WHEN over IS :: DURATION AND NOT start IS :: INTEGER | FLOAT | STRING THEN start + over ELSE over END AS end,
  startNode(r) = person AS outgoing
ORDER BY time, toString(other)
