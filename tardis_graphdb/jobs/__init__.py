"""Analyses that run from nodes in Neo4j: their description, their schedules, and the worker."""
