"""Everything that touches Neo4j: the connection, the local server, pull, import and write-back."""
