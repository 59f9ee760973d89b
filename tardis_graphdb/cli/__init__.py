"""The command line: thin commands over the library. Import heavy modules inside the commands."""
