// The state of one job, and its answer or its error.
// :param {job: 'the id that queue_job returned'}
MATCH (job:TardisJob)
WHERE job.id = $job
OPTIONAL MATCH (job)-[:PRODUCED]->(run:TardisRun)
RETURN job.id AS job, job.state AS state, job.error AS error, job.summary AS summary, job.attempts AS attempts,
  job.finished AS finished, run.label AS label, run.size AS size, run.optimal AS optimal, run.complete AS complete
