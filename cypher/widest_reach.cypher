// The 25 nodes that reach the most others, after `tardis reach --write`. Both counts include the node itself.
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'reach' AND run.current
WITH run.complete AS complete
MATCH (n:Person)
WHERE n.tardis_reach IS NOT NULL
RETURN n.id AS id, n.tardis_reach AS reach, n.tardis_reached_by AS reached_by, complete
ORDER BY reach DESC, toString(id)
LIMIT 25
