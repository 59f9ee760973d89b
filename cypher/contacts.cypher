// One person's own contacts or visits, in time order.
// :param {id: 'p1'}
MATCH (person:Person)-[r:CONTACT]-(other)
WHERE person.id = $id
RETURN coalesce(other.id, other.name) AS other, r.time AS time, r.end AS end, startNode(r) = person AS outgoing
ORDER BY time, toString(other)
