"""A rate that is multiplied by the same factor at each good fix, estimated from waiting times."""

from __future__ import annotations

import numpy as np
from scipy.special import gammaincinv

from srgm.data import Floats

# The search is over the fall in the log of the rate from the first wait to today.
_LARGEST_FALL = 30.0
_PRIOR_SPREAD = 2.0
_FEWEST_RECENT = 5
_CLEAR_MISFIT = 1.8  # standard errors


class DecayingRate:
    """Exponential `waits`, each ended by a fix, and then one that is still `running`.

    Nobody sees which fixes held, so each wait is taken at the expected number of good ones before it.
    """

    def __init__(self, waits: Floats, running: float, fix_chance: float) -> None:
        self._events = len(waits)
        self._fix_chance = fix_chance
        self._waits = np.append(waits, running)
        self._ages = np.linspace(1, 0, self._events + 1)
        self._fall = self._best_fall(prior_weight=0)
        # Each wait times its fitted rate: unit exponentials, if the model is right.
        scaled = self._waits * np.exp(self._fall * self._ages)
        self._scaled_waits = scaled * self._events / scaled.sum()

    @property
    def first_rate(self) -> float:
        """The maximum-likelihood rate before any fix, given that fixes never raise it."""
        fall = max(self._fall, 0)
        return float(self._events / self._exposure(fall) * np.exp(fall))

    @property
    def decay(self) -> float:
        """The maximum-likelihood factor, at most 1."""
        return float(self._decay(np.asarray(self._fall)))

    def draws(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """Today's rate and its decay from here on, for each pair of uniforms.

        Where one decay does not describe the whole past, as after a rise and a fall, older waits are
        dropped until it does. A rate that changed course may have done so again, unnoticed, so half
        of the draws then look only half as far back.
        """
        window = self
        while window._bends() and (shorter := window._later_half()):
            window = shorter
        if window is self or (shorter := window._later_half()) is None:
            return window._posterior(uniforms)
        first, second = np.array_split(uniforms, 2)
        rates, decays = np.hstack([window._posterior(first), shorter._posterior(second)])
        return rates, decays

    def _later_half(self) -> DecayingRate | None:
        kept = self._events // 2
        if kept < _FEWEST_RECENT or not self._waits[-kept - 1 :].any():
            return None
        return DecayingRate(self._waits[-kept - 1 : -1], self._waits[-1], self._fix_chance)

    def _posterior(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """A rate that has been rising stays where it is. Waits that vary a lot count as fewer."""
        dispersion = self._dispersion()
        prior_weight = dispersion / _PRIOR_SPREAD**2
        mode = self._best_fall(prior_weight)
        spread = np.sqrt(dispersion / (self._slope_and_curvature(mode)[1] + prior_weight))
        falls = mode + spread * np.linspace(-4.5, 4.5, 37)
        log_exposure = np.log(self._exposure(falls))
        log_density = (
            falls * self._ages[:-1].sum() - self._events * log_exposure - prior_weight * falls**2 / 2
        )
        density = np.exp((log_density - log_density.max()) / dispersion)
        drawn = np.interp(uniforms[:, 0], (np.cumsum(density) - density / 2) / density.sum(), falls)
        events = dispersion * gammaincinv(self._events / dispersion, uniforms[:, 1])
        return events / np.exp(np.interp(drawn, falls, log_exposure)), self._decay(drawn)

    def _decay(self, fall: Floats) -> Floats:
        return np.asarray(np.exp(-np.clip(fall / (self._fix_chance * self._events), 0, _LARGEST_FALL)))

    def _exposure(self, fall: float | Floats) -> Floats:
        """The time waited, counted at today's rate."""
        return np.asarray(np.exp(np.multiply.outer(fall, self._ages)) @ self._waits)

    def _slope_and_curvature(self, fall: float) -> tuple[float, float]:
        weights = self._waits * np.exp(fall * self._ages)
        weights /= weights.sum()
        mean = weights @ self._ages
        return self._ages[:-1].sum() - self._events * mean, self._events * weights @ (self._ages - mean) ** 2

    def _best_fall(self, prior_weight: float) -> float:
        """Newton's method on the profile log-likelihood, which is concave; unit steps cannot overshoot."""
        fall = 0.0
        for _ in range(int(_LARGEST_FALL)):
            slope, curvature = self._slope_and_curvature(fall)
            step = (slope - prior_weight * fall) / (curvature + prior_weight + 1e-12)
            fall += min(max(step, -1), 1)
            if abs(step) < 1e-9:
                break
        return fall

    def _dispersion(self) -> float:
        return max(1.0, float(np.sum((self._scaled_waits[:-1] - 1) ** 2)) / max(self._events - 1, 2))

    def _bends(self) -> bool:
        """The score test of a bend in the rate toward the present."""
        bend = (1 - self._ages) ** 3
        ages = self._ages - self._ages.mean()
        bend -= bend.mean() + ages * (bend @ ages) / (ages @ ages)
        score = bend[:-1].sum() - bend @ self._scaled_waits
        return bool(abs(score) > _CLEAR_MISFIT * np.sqrt(self._dispersion() * (bend @ bend)))
