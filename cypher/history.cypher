// The runs of `solve` that are kept, newest first.
MATCH (run:TardisRun {label: 'TaRDiS'})
WHERE run.part = 'solve'
RETURN run.number AS run, run.written AS written, run.size AS size, run.optimal AS optimal,
  run.lower_bound AS lower_bound, size(run.joined) AS joined, size(run.left) AS left, run.nodes AS nodes,
  run.contacts AS contacts, size(run.new_introductions) AS new_introductions,
  size(run.unexplained) AS unexplained, run.options AS options, run.complete AS complete
ORDER BY run DESC
