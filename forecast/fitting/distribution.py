"""What a forecast says about the harvest's chances."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

CATEGORIES = ("poor", "weak", "average", "strong", "excellent")
CRPS_TAIL = 0.0005
CRPS_POINTS = 200


def in_fish(value: Any, logged: bool) -> Any:
    """From the fitted scale to millions, which stop at zero."""
    return np.exp(value) if logged else np.maximum(value, 0)


@dataclass(frozen=True)
class Predictive:
    """A weighted mixture of Student's t distributions on the fitted scale. One model is one member.

    The center has the bias correction exactly when the interval does, so the chances and the
    interval always agree.
    """

    center: np.ndarray
    scale: np.ndarray
    df: np.ndarray
    weight: np.ndarray
    point: float
    """The forecast, on the fitted scale."""
    logged: bool = True

    @classmethod
    def single(
        cls, center: float, scale: float, df: float, point: float | None = None, logged: bool = True
    ) -> "Predictive":
        parts = np.array([[center], [scale], [df], [1]], dtype=float)
        return cls(
            parts[0], parts[1], parts[2], parts[3], center if point is None else point, logged
        )

    def below(self, harvest: float) -> float:
        return self._cdf(np.log(harvest) if self.logged else harvest) if harvest > 0 else 0.0

    def quantile(self, share: float) -> float:
        members = self.center + self.scale * stdtrit(self.df, share)
        if np.ptp(members) < 1e-12:
            return float(in_fish(members[0], self.logged))
        from scipy.optimize import brentq

        low, high = members.min() - 1e-6, members.max() + 1e-6
        return float(in_fish(brentq(lambda x: self._cdf(x) - share, low, high), self.logged))

    def summary(self, level: float) -> tuple[float, float, float]:
        """The forecast, and the central interval."""
        point = float(in_fish(self.point, self.logged))
        return point, self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def crps(self, harvest: float) -> float:
        """The continuous ranked probability score, in millions of fish.

        It stops at the members' outermost 0.05%: the exponential of a t has so long a tail that
        the whole integral has no finite value.
        """
        seen = np.log(harvest) if self.logged else harvest
        reach = self.scale * stdtrit(self.df, 1 - CRPS_TAIL)
        low, high = min(seen, (self.center - reach).min()), max(seen, (self.center + reach).max())
        low = low if self.logged else max(low, 0)
        score = 0.0
        for step, points in enumerate(np.linspace([low, seen], [seen, high], CRPS_POINTS).T):
            shares = stdtr(self.df, (points[:, np.newaxis] - self.center) / self.scale)
            score += np.trapezoid((shares @ self.weight - step) ** 2, in_fish(points, self.logged))
        return float(score)

    def _cdf(self, value: float) -> float:
        return float(self.weight @ stdtr(self.df, (value - self.center) / self.scale))


def category_limits(years: np.ndarray, harvest: np.ndarray, year: int) -> tuple[float, ...]:
    """The quintiles of the harvests that were final when `year` was forecast, in whole millions.

    The announcements stop at the parent year, two years before. A small area's limits keep two
    decimals, where whole millions would not tell them apart.
    """
    final = harvest[(years <= year - 2) & ~np.isnan(harvest)]
    limits = np.percentile(final, [20, 40, 60, 80])
    distinct = len({0, *limits.round()}) == len(CATEGORIES)
    return tuple(limits.round(0 if distinct else 2).tolist())


def category_of(harvest: float, limits: tuple[float, ...]) -> str:
    return CATEGORIES[int(np.searchsorted(limits, harvest, side="right"))]


def category_chances(predictive: Predictive, limits: tuple[float, ...]) -> dict[str, float]:
    shares = np.diff([0, *map(predictive.below, limits), 1])
    return dict(zip(CATEGORIES, shares.tolist(), strict=True))


def millions(value: float, decimals: int, limits: Sequence[float] = ()) -> str:
    """A harvest as text, with more decimals if rounding would cross a limit or give a false 0."""
    if np.isnan(value):
        return ""
    for places in range(decimals, 18):
        shown = float(text := f"{value:.{places}f}")
        if bisect(limits, shown) == bisect(limits, value) and (shown or value < 0.005):
            break
    return text
