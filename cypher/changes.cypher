// Who joined the set in the last run, and who left it.
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'solve' AND run.current
UNWIND [one IN run.joined | [one, 'joined']] + [one IN run.left | [one, 'left']] AS row
RETURN row[0] AS id, row[1] AS change, run.number AS run, run.complete AS complete
ORDER BY change, toString(id)
