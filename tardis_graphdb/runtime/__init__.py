"""How work runs: threads, Dask, compiling, memory and progress."""
