// After `tardis demo`: each possible source, with the positive tests that it explains.
MATCH (source:DemoSource)
MATCH (found:DemoPerson {result: 'positive'})
WHERE found = source OR found.demosource_source = source.id
WITH source, found ORDER BY found.tested, found.id
RETURN source.id AS source, source.role AS role, source.ward AS ward, collect(found.id) AS explains
ORDER BY source
