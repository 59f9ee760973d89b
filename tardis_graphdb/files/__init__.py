"""Reading the tables that people save, and saving tables for them."""

from .contacts import read, read_graph
from .saving import csv_text, save_table

__all__ = ["csv_text", "read", "read_graph", "save_table"]
