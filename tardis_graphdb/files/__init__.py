"""Reading the tables that people save, and saving tables for them."""
