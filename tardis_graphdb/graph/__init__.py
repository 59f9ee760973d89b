"""Temporal graphs, their time axis, and the path rule. Nothing here knows of files or databases."""
