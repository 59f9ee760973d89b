"""Whether chains that started apart have come to tell the same story."""

from dataclasses import dataclass

import numpy as np

MOST_RHAT = 1.1
MOST_GAP = 0.3
"""Two chains whose probabilities for a person are further apart than this disagree about them."""
_PRECISE_RHAT, _PRECISE_GAP = 1.03, 0.2
_INFECTOR_WEIGHT = 0.5
"""Everybody has many possible infectors, so a gap about one of them counts for less."""
_FEWEST_SWEEPS = 64
_TOLERATED = 3
"""For each whole hundred infections, so many people may be in dispute without the rest being in doubt."""


@dataclass(frozen=True, eq=False)
class Agreement:
    """``rhat`` is the worse of those of the numbers of introductions and of infections, or None after too few sweeps.

    ``gap`` is how far the chains are apart about each person, and ``infections`` how many they expect.
    """

    rhat: float | None
    gap: np.ndarray
    infections: float

    @property
    def disputed(self) -> np.ndarray:
        """The people about whom the chains disagree, the worst first."""
        return np.argsort(-self.gap, kind="stable")[: int((self.gap > MOST_GAP).sum())]

    def _within(self, rhat: float, gap: float) -> bool:
        few = (self.gap > gap).sum() <= _TOLERATED * (self.infections // 100)
        return self.rhat is not None and self.rhat <= rhat and bool(few)

    @property
    def converged(self) -> bool:
        return self._within(MOST_RHAT, MOST_GAP)

    @property
    def precise(self) -> bool:
        """Whether more sweeps would add little."""
        return self._within(_PRECISE_RHAT, _PRECISE_GAP)


def split_rhat(counts: np.ndarray) -> float:
    """Gelman and Rubin's ratio for whole numbers by chain and sweep, with each chain cut in two. 1 is agreement.

    A count has the variance of its rounding too, so that chains which barely move are not far apart for that.

    >>> round(split_rhat(np.array([[1, 2] * 50, [2, 1] * 50])), 2), split_rhat(np.array([[1] * 100, [2] * 100])) > 2
    (1.0, True)
    """
    half = counts.shape[1] // 2
    halves = np.concatenate([counts[:, :half], counts[:, -half:]])
    return float(np.sqrt(1 + halves.mean(axis=1).var(ddof=1) / (halves.var(axis=1).mean() + 1 / 12)))


def agreement(
    trace: np.ndarray, chances: np.ndarray, infectors: np.ndarray, receiver: np.ndarray
) -> Agreement:
    """``trace`` is by chain, sweep and count, and ``chances`` by kind, chain and person. ``infectors`` is by chain
    and pair, and ``receiver`` says whom each pair would infect."""
    enough = trace.shape[1] >= _FEWEST_SWEEPS
    rhat = max(split_rhat(trace[:, :, count]) for count in (0, 1)) if enough else None
    gap = np.ptp(chances, axis=1).max(axis=0)
    np.maximum.at(gap, receiver, _INFECTOR_WEIGHT * np.ptp(infectors, axis=0).astype(float))
    return Agreement(rhat, gap, float(trace[:, :, 1].mean()))
