"""From Neo4j to a graph in memory."""
