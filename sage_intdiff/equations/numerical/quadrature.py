r"""
Adaptive quadrature of many integrals at once

A range is cut into pieces that each lie on one side of an origin: a limit, a kink or a singular point. A piece
is given by distances from its origin, so that these can be far smaller than the rounding error of the origin.
A piece that starts with a fractional power gets a Gauss-Jacobi rule.
Pieces that span a large ratio of distances are integrated in the logarithm of the distance. What is left
beside a singular origin, or towards infinity, is integrated as a power.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from .arithmetic import Arithmetic, Array, finite, is_complex, real, size
from .errors import SingularError, UnresolvedError
from .legendre import gauss_rule, jacobi_rule, polynomials

# Fractions of its length at which a piece beside a singular origin is cut.
_LADDER = (1.0, 2.0**-2, 2.0**-5, 2.0**-12, 2.0**-26, 2.0**-50)
_MOST_PIECES = 20_000
_MOST_ROUNDS = 200
_TAIL_RATIO = 16.0


class Pieces(NamedTuple):
    """Ranges from ``near`` to ``far`` on the ``side`` of an origin. Each belongs to the integral ``owner``."""

    owner: Array
    origin: Array
    side: Array
    near: Array
    far: Array

    def where(self, mask: Array) -> Pieces:
        """Return some of the pieces."""
        return Pieces(*[field[mask] for field in self])

    def between(self, near: Array, far: Array) -> Pieces:
        """Return the pieces with other ends."""
        return self._replace(near=near, far=far)


def split_at(pieces: Pieces, distances: Array, chosen: Array) -> Pieces:
    """Cut some pieces in two."""
    inner = pieces.between(pieces.near, np.where(chosen, distances, pieces.far))
    return joined([inner, pieces.between(distances, pieces.far).where(chosen)])


def joined(groups: list[Pieces]) -> Pieces:
    """Return the pieces of several groups."""
    return Pieces(*map(np.concatenate, zip(*groups)))


def cut(origins: Array, lower: Array, upper: Array, eps: float) -> Pieces:
    """Give each part of each range to the nearest origin. ``origins`` has a column for each range."""
    order = np.argsort(origins, axis=0, kind="stable")
    places = np.take_along_axis(origins, order, 0)
    gaps = places[1:] - places[:-1]
    gaps = np.where(size(gaps) <= 4 * eps * size(places[1:]), gaps * 0, gaps) / 2
    endless = places[:1] * 0 + np.inf
    owner = np.broadcast_to(np.arange(places.shape[1]), places.shape)
    groups = []
    for side, reach, start, stop in (
        (1, np.concatenate([gaps, endless]), lower - places, upper - places),
        (-1, np.concatenate([endless, gaps]), places - upper, places - lower),
    ):
        near = np.where(start <= 4 * eps * size(places), places * 0, start)
        far = np.minimum(stop, reach)
        used = far - near > 4 * eps * np.where(near > 0, 0, size(places)) * (stop <= reach)
        groups.append(Pieces(owner, order, np.full(places.shape, side), near, far).where(used))
    return joined(groups)


class TestedRule(NamedTuple):
    """A Gauss rule with a node of weight zero beside each end, and rows that measure what it misses."""

    nodes: Array
    weights: Array
    tests: Array


@lru_cache(maxsize=64)
def tested_rule(count: int, arithmetic: Arithmetic) -> TestedRule:
    """Return the rule with so many inner nodes. The outer ones see layers that the others step over."""
    rule = gauss_rule(count, arithmetic)
    ends = arithmetic.array([2.0**-30 - 1, 1 - 2.0**-30])
    tests = arithmetic.zeros((4, count + 2))
    tests[:2, :count] = rule.analysis[-2:]
    tests[2:, :count] = polynomials(ends, count).T @ rule.analysis / count
    tests[2, count] = tests[3, count + 1] = -1 / arithmetic.number(count)
    return TestedRule(np.concatenate([rule.nodes, ends]), np.concatenate([rule.weights, ends * 0]), tests.T)


def threshold(arithmetic: Arithmetic) -> float:
    """Return how small the last coefficients must be: a Gauss rule is exact far beyond them."""
    return float(arithmetic.eps**0.75)


class Integrand(Protocol):
    """A function of signed distances from origins."""

    def __call__(self, pieces: Pieces, distances: Array, weights: Array, masses: Array) -> Array:
        """Return a row of values for each piece, whose errors times ``weights`` are small against ``masses``."""

    def exponent(self, pieces: Pieces) -> Fraction | None:
        """Return the fractional power that the function seems to have at the one origin of these pieces."""


def adaptive(
    integrand: Integrand, pieces: Pieces, rows: Array, masses: Array, count: int, arithmetic: Arithmetic
) -> Iterator[tuple[Pieces, Array, Array]]:
    """
    Yield pieces, signed distances, and the weighted values there, until all ranges are covered.

    Errors are relative to ``masses[rows[owner]]``, to which the integrals of the absolute values are added.
    """

    def accepted(part: Pieces, weighted: Array, errors: Array) -> Array:
        own, row = size(weighted).sum(1), rows[part.owner]
        good = (
            errors <= threshold(arithmetic) * (masses + np.bincount(row, own.astype(float), len(masses)))[row]
        )
        np.add.at(masses, row[good], own[good])
        return good

    endless = pieces.far == np.inf
    tails, pieces = pieces.where(endless), pieces.where(~endless)
    most = _MOST_PIECES + 50 * len(pieces.owner)
    if len(tails.owner):
        reach = 2 * tails.near + 8
        pieces, tails = joined([pieces, tails.between(tails.near, reach)]), tails.between(reach, tails.far)
    for origin in np.unique(pieces.origin):
        index = np.flatnonzero((pieces.origin == origin) & (pieces.near == 0))
        part = pieces.where(index)
        if len(index) and (exponent := integrand.exponent(part)) is not None:
            distances, weighted, errors = _by_jacobi(
                integrand, part, masses[rows[part.owner]], count, exponent, arithmetic
            )
            good = accepted(part, weighted, errors)
            yield part.where(good), distances[good], weighted[good]
            pieces = pieces.where(np.setdiff1d(np.arange(len(pieces.owner)), index[good]))
    for _ in range(_MOST_ROUNDS):
        if len(pieces.owner):
            distances, weighted, errors = _by_gauss(
                integrand, pieces, masses[rows[pieces.owner]], count, arithmetic
            )
            good = accepted(pieces, weighted, errors)
            yield pieces.where(good), distances[good], weighted[good]
            pieces, fresh = _divided(pieces.where(~good), arithmetic)
            tails = joined([tails, fresh])
        elif len(tails.owner):
            distances, weighted, good = _as_powers(integrand, tails, masses[rows[tails.owner]], arithmetic)
            yield tails.where(good), distances[good], weighted[good]
            pieces, tails = _shortened(tails.where(~good))
        else:
            return
        if len(pieces.owner) > most:
            break
    raise UnresolvedError("the quadrature of an integral does not converge")


def _by_jacobi(
    integrand: Integrand,
    pieces: Pieces,
    masses: Array,
    count: int,
    exponent: Fraction,
    arithmetic: Arithmetic,
) -> tuple[Array, Array, Array]:
    nodes, weights, tests = jacobi_rule(count, exponent, arithmetic)
    half = pieces.far[:, None] / 2
    # Two points closer in than the nodes show a layer, or another power.
    distances = half * np.append(nodes + 1, arithmetic.array([2.0**-30, 2.0**-31])) * pieces.side[:, None]
    values = integrand(pieces, distances, half * np.append(weights, weights[:2] * 2.0**-20), masses) * half
    shapes = size(values[:, [0, -2, -1]]) / np.abs(distances[:, [0, -2, -1]].astype(float)) ** float(exponent)
    errors = np.where(
        np.ptp(shapes, axis=1) <= 0.1 * shapes[:, 0], size(values[:, :-2] @ tests.T).max(1), np.inf
    )
    return distances[:, :-2], values[:, :-2] * weights, errors


def _by_gauss(
    integrand: Integrand, pieces: Pieces, masses: Array, count: int, arithmetic: Arithmetic
) -> tuple[Array, Array, Array]:
    rule = tested_rule(count, arithmetic)
    share, near, far = (rule.nodes + 1) / 2, pieces.near[:, None], pieces.far[:, None]
    distances = near + (far - near) * share
    stretch = np.repeat((far - near) / 2, len(share), 1)
    wide = _is_wide(pieces)
    if wide.any():
        width = arithmetic.call("log", far[wide] / near[wide])
        distances[wide] = near[wide] * arithmetic.call("exp", width * share)
        stretch[wide] = distances[wide] * width / 2
    distances = distances * pieces.side[:, None]
    values = integrand(pieces, distances, stretch, masses) * stretch
    if not finite(values).all():
        raise SingularError("an integrand is undefined on a part of its range")
    return distances, values * rule.weights, size(values @ rule.tests).max(1)


def _is_wide(pieces: Pieces) -> Array:
    return (pieces.near > 0) & (pieces.far > 4 * pieces.near)


def _divided(pieces: Pieces, arithmetic: Arithmetic) -> tuple[Pieces, Pieces]:
    """Return smaller pieces, and the tails that reach an origin."""
    touching, rest = pieces.where(pieces.near == 0), pieces.where(pieces.near != 0)
    middle = np.where(
        _is_wide(rest), rest.near * arithmetic.call("sqrt", rest.far / rest.near), (rest.near + rest.far) / 2
    )
    if (middle - rest.near <= 2 * arithmetic.eps * middle).any():
        raise SingularError("an integral diverges at a point inside its range")
    rungs = [touching.between(touching.far * a, touching.far * b) for a, b in zip(_LADDER[1:], _LADDER)]
    halves = [rest.between(rest.near, middle), rest.between(middle, rest.far)]
    return joined(halves + rungs), touching.between(touching.near, touching.far * _LADDER[-1])


def _as_powers(
    integrand: Integrand, tails: Pieces, masses: Array, arithmetic: Arithmetic
) -> tuple[Array, Array, Array]:
    """Return a node and a weighted value for each tail, and whether it is a power or negligible."""
    inward = (tails.near == 0)[:, None]
    start = np.where(inward[:, 0], tails.far, tails.near)[:, None]
    steps = _TAIL_RATIO ** np.arange(3)
    distances = start * np.where(inward, 1 / steps, steps)
    signed = distances * tails.side[:, None]
    values = integrand(tails, signed, distances, 0 * masses) * distances
    rates = arithmetic.call("log", values[:, :2] / values[:, 1:] + 0j) / arithmetic.call(
        "log", arithmetic.array([_TAIL_RATIO])
    )
    sums = values[:, :1] / rates
    decays = rates.astype(complex).real
    allowed = 4 * arithmetic.eps * masses
    powers = (decays > 1e-6).all(1) & (
        size(sums[:, 0] - sums[:, 1]) <= allowed + 8 * arithmetic.eps * size(sums[:, 0] / rates[:, 0])
    )
    remote = np.abs(np.log(size(start[:, 0]).astype(float))) > 70
    negligible = (size(values).max(1) <= allowed / 100) & ((masses > 0) | remote)
    if (remote & ~negligible & ~powers & ~(decays > 1e-6).any(1)).any():
        raise SingularError("an integral diverges")
    if (~negligible & ~powers & (np.abs(np.log(size(start[:, 0]).astype(float))) > 600)).any():
        raise UnresolvedError("an integral converges too slowly")
    sums = np.where(powers & ~negligible, sums[:, 0], 0 * start[:, 0])[:, None]
    return signed[:, :1], sums if is_complex(values) else real(sums), powers | negligible


def _shortened(tails: Pieces) -> tuple[Pieces, Pieces]:
    """Cut a piece from each tail."""
    inward = tails.near == 0
    middle = np.where(inward, tails.far * 2.0**-32, tails.near * np.minimum(tails.near / 4, 2.0**24))
    inner, outer = tails.between(tails.near, middle), tails.between(middle, tails.far)
    return joined([outer.where(inward), inner.where(~inward)]), joined(
        [inner.where(inward), outer.where(~inward)]
    )
