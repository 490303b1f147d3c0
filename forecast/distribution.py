"""What a forecast says about the harvest's chances."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtr, stdtrit

CATEGORIES = ("poor", "weak", "average", "strong", "excellent")


@dataclass(frozen=True)
class Predictive:
    """A weighted mixture of Student's t distributions for ln(harvest). One model is one member.

    The centre carries any bias correction, as the published interval does, so the chances and
    the interval always agree.
    """

    centre: np.ndarray
    scale: np.ndarray
    df: np.ndarray
    weight: np.ndarray

    @classmethod
    def single(cls, centre: float, scale: float, df: float) -> "Predictive":
        return cls(np.array([centre]), np.array([scale]), np.array([float(df)]), np.ones(1))

    def below(self, harvest: float) -> float:
        return self._cdf(np.log(harvest)) if harvest > 0 else 0.0

    def quantile(self, share: float) -> float:
        members = self.centre + self.scale * stdtrit(self.df, share)
        if np.ptp(members) < 1e-12:
            return float(np.exp(members[0]))
        low, high = members.min() - 1e-6, members.max() + 1e-6
        return float(np.exp(brentq(lambda x: self._cdf(x) - share, low, high)))

    def summary(self, level: float) -> tuple[float, float, float]:
        """The members' weighted mean on the log scale, and the central interval."""
        point = float(np.exp(self.weight @ self.centre))
        return point, self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def _cdf(self, log_harvest: float) -> float:
        return float(self.weight @ stdtr(self.df, (log_harvest - self.centre) / self.scale))


def category_limits(years: np.ndarray, harvest: np.ndarray, year: int) -> tuple[float, ...]:
    """The quintiles of the harvests that were final when `year` was forecast, in whole millions.

    The announcements stop at the parent year, two years before.
    """
    final = harvest[(years <= year - 2) & ~np.isnan(harvest)]
    return tuple(np.percentile(final, [20, 40, 60, 80]).round().tolist())


def category_of(harvest: float, limits: tuple[float, ...]) -> str:
    return CATEGORIES[int(np.searchsorted(limits, harvest, side="right"))]


def category_chances(predictive: Predictive, limits: tuple[float, ...]) -> dict[str, float]:
    shares = np.diff([0, *map(predictive.below, limits), 1])
    return dict(zip(CATEGORIES, shares.tolist(), strict=True))
