"""One module a question: its function, its result and its sentences."""
