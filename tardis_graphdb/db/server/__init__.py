"""The local Neo4j: its jars and its process."""
