// Queue an analysis for `tardis worker`. The options are those of the command line, in snake case.
// :param {options: {nonstrict: true, last: '14d', label: 'Fortnight'}}
CREATE (job:TardisJob)
SET job = $options, job.id = randomUUID(), job.state = 'queued', job.created = datetime()
RETURN job.id AS job, job.state AS state
