"""From a graph in memory to Neo4j."""
