// What version 0.1.0 stores. Later versions must go on reading it: add a file for a new format, and keep this one.
CREATE
  (a:Person:TaRDiS:TaRDiS_a:Reaches_b {
    id: 'a', ward: 'N', _tardis_import: ['id', 'ward'], tardis_reach: 3, tardis_reached_by: 1
  }),
  (b:Person:TaRDiS_a:Reaches_b {
    id: 'b', _tardis_import: ['id'], tardis_reach: 2, tardis_reached_by: 2,
    tardis_source: 'a', tardis_via: 'a', tardis_arrival: date('2024-03-01'),
    tardis_chain: ['a', 'b'], tardis_chain_times: [date('2024-03-01')]
  }),
  (c:Person:TaRDiS_a {
    id: 'c', _tardis_import: ['id'], tardis_reach: 1, tardis_reached_by: 3,
    tardis_source: 'a', tardis_via: 'b', tardis_arrival: date('2024-03-02'),
    tardis_chain: ['a', 'b', 'c'], tardis_chain_times: [date('2024-03-01'), date('2024-03-02')]
  }),
  (a)-[:CONTACT {time: date('2024-03-01'), end: date('2024-03-01'), _tardis_import: true, tardis_slot: 1}]->(b),
  (b)-[:CONTACT {time: date('2024-03-02'), _tardis_import: true, tardis_slot: 1}]->(c),
  (:TardisImport {
    format: 1, node_label: 'Person', id_property: 'id', relationship: 'CONTACT', time_property: 'time',
    end_property: 'end', visits: false, directed: true, contact_properties: [], file: 'a graph',
    complete: true, revision: 'any'
  })
WITH {
  format: 1, version: '0.1.0', written: datetime('2026-01-01T00:00Z'), label: 'TaRDiS', number: 1,
  current: true, complete: true, missing: 0, node_label: 'Person', id_property: 'id', relationship: 'CONTACT',
  time_property: 'time', end_property: 'end', visits: false, labels: [], properties: [],
  node_labels: ['Person'], relationship_properties: [], relationship_types: []
} AS common
UNWIND [
  {
    id: '1', command: 'solve', part: 'solve', directed: true, sentinels: false,
    options: '{"directed": true, "end_property": "end", "infectious": "2d", "reach_labels": true}',
    labels: ['TaRDiS', 'TaRDiS_a'],
    properties: ['tardis_source', 'tardis_via', 'tardis_arrival', 'tardis_chain', 'tardis_chain_times'],
    size: 1, optimal: true, lower_bound: 1, reached: 3, targets: 3, nodes: 3, isolated: 0, contacts: 2,
    method: 'exact', digest: 'any', longest_chain: 2, members: ['a'], joined: ['a'], left: []
  },
  {
    id: '2', command: 'reach', part: 'reach', directed: true, nodes: 3,
    options: '{"command": "reach", "directed": true, "end_property": "end"}',
    properties: ['tardis_reach', 'tardis_reached_by']
  },
  {
    id: '3', command: 'reach', part: 'set Reaches_b', directed: true, reached: 2, labels: ['Reaches_b'],
    options: '{"command": "reach", "directed": true, "end_property": "end", "to": "b"}'
  },
  {
    id: '4', command: 'maxmin', part: 'maxmin', value: 1, optimal: true, lower_bound: 1, upper_bound: 1,
    variant: 'strict', lifetime: 1, nodes: 3, method: 'exact',
    options: '{"command": "maxmin", "end_property": "end", "lifetime": 1}',
    relationship_properties: ['tardis_slot'], relationship_types: ['CONTACT']
  }
] AS own
CREATE (run:TardisRun)
SET run = common, run += own
