"""Contacts in Parquet files that no process holds whole: cut by time, and kept on Dask workers or on disk.

``scan`` chooses the way. ``survey`` reads the ``pieces`` once for ids, times and warnings, and ``cutting`` reads them
again into a ``store``. ``relation`` then answers the solver by ``sweeps``, whose state is all that moves.
"""
