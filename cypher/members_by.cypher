// How many members have each value of a property, such as their ward.
// :param {property: 'ward'}
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'solve' AND run.current
WITH run.complete AS complete
MATCH (member:TaRDiS)
WITH member, complete
ORDER BY toString(member.id)
RETURN member[$property] AS value, count(member) AS members, collect(member.id) AS ids, complete
ORDER BY members DESC, value
