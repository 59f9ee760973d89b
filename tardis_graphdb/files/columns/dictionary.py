"""Repeated text, held once."""

import numpy as np
import polars as pl


class Dictionary:
    """Gives each distinct text a code from 0, the same in every batch."""

    def __init__(self) -> None:
        self._kind = pl.Categorical(pl.Categories.random())
        self._anchor = pl.Series([], dtype=self._kind)  # polars drops categories that no column uses
        self.size = 0

    def codes(self, text: pl.Series) -> np.ndarray:
        """The code of each cell, and -1 for a null."""
        codes = text.cast(self._kind).to_physical().cast(pl.Int32).fill_null(-1).to_numpy()
        self.size = max(self.size, int(codes.max(initial=-1)) + 1)
        return codes

    def texts(self, codes: np.ndarray) -> pl.Series:
        return pl.Series(codes, dtype=pl.UInt32).cat.to(self._kind).cast(pl.String)
