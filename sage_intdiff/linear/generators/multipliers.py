r"""
The search for multipliers that make a generator superfluous

Rows `g_1, \dots, g_m` *absorb* `g_k` if the `g_i + \lambda_i g_k` with `i \neq k` generate the same module.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import prod
from random import Random
from typing import NamedTuple

from sage.rings.fraction_field import FractionField_generic
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Matrix

from ...plural.algebra import GAlgebra
from ...plural.notation import Notation, Terms, terms_of
from ...progress import report
from ..backend import Backend
from ..matrices import from_rows, printed_size, rows_of, submatrix
from ..ore.base import OreBackend
from ..ore.groebner import GroebnerBackend

_PRIME = 536870909
_SINGLE_TERMS = 24
_SUMS = 4
_CONFIRMED = 6
# A trial ends once its partial basis is this long as text, times the square of the stage.
_TRIAL_LENGTH = 4000


class Absorption(NamedTuple):
    """The number of the row that goes, and its multiplier for each row; its own is 0."""

    row: int
    multipliers: list[Element]

    def applied(self, G: Matrix) -> Matrix:
        """Return the rows that are left."""
        rows = rows_of(G)
        changed = (
            [a + factor * b for a, b in zip(row, rows[self.row])] if factor else row
            for i, (row, factor) in enumerate(zip(rows, self.multipliers))
            if i != self.row
        )
        return from_rows(G.base_ring(), G.ncols(), changed)


def letters(backend: Backend) -> list[Element]:
    """Return 1 and the generators of a ring."""
    variables = backend.monomials(0, 1)
    return variables + [a for a in backend.monomials(1, 0) if a not in variables]


def random_operator(backend: Backend, degree: int, terms: int, rng: Random) -> Element:
    """Return a sum of words up to some length, with small coefficients; a word is often a power."""
    ring, choices, total = backend.ring, letters(backend), backend.ring.zero()
    for _ in range(terms):
        word = rng.choices(rng.choices(choices, k=rng.randint(1, degree + 1)), k=rng.randint(0, degree))
        total += prod(word, start=ring(rng.choice([-1, 1]) * rng.randint(1, terms)))
    return total


def _candidates(backend: Backend, G: Matrix, stage: int, rng: Random) -> list[Absorption]:
    """Return no multipliers at all, then single terms, then sums that grow with the stage."""
    count, zero = G.nrows(), backend.ring.zero()
    order = sorted(range(count), key=lambda k: printed_size(rows_of(G)[k]))
    found = [Absorption(k, [zero] * count) for k in order]
    singles = [(a, k, i) for a in letters(backend) for k in order for i in order if i != k]
    for place in sorted(rng.sample(range(len(singles)), min(len(singles), _SINGLE_TERMS))):
        a, k, i = singles[place]
        found.append(Absorption(k, [a if j == i else zero for j in range(count)]))
    for attempt in range(_SUMS if stage else 0):
        k, degree = order[attempt % count], rng.randint(1, stage)
        sums = [zero if j == k else random_operator(backend, degree, 2 * degree, rng) for j in range(count)]
        found.append(Absorption(k, sums))
    return found


def _specialized(c: Element, depth: int = 0) -> Element:
    """Return a scalar at fixed rational values of its parameters."""
    if not isinstance(c.parent(), FractionField_generic):
        return QQ(c)

    def value(p: Element) -> Element:
        total = QQ.zero()
        for power, x in terms_of(p).items():
            term = _specialized(x, depth + 1)
            for i, k in enumerate(power):
                term *= pow(7, 11 + i + 50 * depth, 100003) ** k
            total += term
        return total

    return value(c.numerator()) / value(c.denominator())


def _modular_terms(terms: Terms) -> Terms:
    return {power: QQ(_specialized(c) % _PRIME) for power, c in terms.items()}


class _ModularAlgebra(GAlgebra):
    """A G-algebra modulo the prime, with its parameters specialized."""

    def __init__(self, algebra: GAlgebra) -> None:
        relations = {pair: (_specialized(c), _modular_terms(d)) for pair, (c, d) in algebra.relations.items()}
        super().__init__(QQ, algebra.weights, relations)
        self._notation = Notation(QQ)
        self._notation.declaration = str(_PRIME)


def _likely(backend: GroebnerBackend, G: Matrix, candidates: Sequence[Absorption], stage: int) -> list[int]:
    """Return the first few candidates that a Gröbner basis up to a degree confirms, if possible modulo a prime."""
    algebra, count = backend.algebra, G.nrows()
    data = [backend.term_rows(rows) for rows in (rows_of(G), [c.multipliers for c in candidates])]
    with suppress(TypeError, ZeroDivisionError):  # algebraic numbers, or a denominator that vanishes
        algebra, data = (
            _ModularAlgebra(algebra),
            [[list(map(_modular_terms, r)) for r in rows] for rows in data],
        )
    # Singular's commutative algorithm can loop under a degree bound, and is quick without one.
    least = 0 if backend.is_commutative else max(degree_of(backend, G), 1)
    lines = algebra.run(f"""
        {algebra.module("G", data[0], G.ncols())}{algebra.module("L", data[1], count)}
        intvec gone = {",".join(str(c.row + 1) for c in candidates)};
        module H; module B; int i; int j; int d; int found;
        matrix factors = matrix(L, {count}, size(gone));
        for (j = 1; j <= size(gone) && found < {_CONFIRMED}; j++) {{
          H = G; H[gone[j]] = 0;
          for (i = 1; i <= {count}; i++) {{ H[i] = H[i] + factors[i, j] * G[gone[j]]; }}
          for (d = {least}; d <= {least and least + stage}; d++) {{
            degBound = d; B = std(H); degBound = 0; attrib(B, "isSB", 1);
            if (reduce(G[gone[j]], B) == 0) {{ print(j - 1); found++; break; }}
            if (size(string(B)) > {_TRIAL_LENGTH * (stage + 1) ** 2}) {{ break; }}
          }}
        }}""")
    return list(map(int, lines))


def degree_of(backend: Backend, G: Matrix) -> int:
    """Return the highest degree of an entry over an Ore algebra, weighted where it has weights; 0 over `I_1`."""
    if not isinstance(backend, OreBackend):
        return 0
    entries = list(map(backend.terms, G.list()))
    if isinstance(backend, GroebnerBackend):
        return backend.algebra.degree(entries)
    return max((sum(power) for terms in entries for power in terms), default=0)


def absorptions(backend: Backend, G: Matrix, stages: Iterable[int]) -> Iterator[list[Absorption]]:
    """
    Yield lists of absorptions of a row of ``G``; each stage tries larger multipliers and a higher degree.

    Over a G-algebra they hold modulo a prime, and callers prove them. The stages bound the work by degrees
    and not by time, so the result is the same on every machine.
    """
    rng = Random(0)
    for stage in stages:
        report(f"searching multipliers for {G.nrows()} generators, stage {stage}")
        candidates = _candidates(backend, G, stage, rng)
        if isinstance(backend, GroebnerBackend):
            yield [candidates[i] for i in _likely(backend, G, candidates, stage)]
        else:
            fresh = candidates[-_SUMS:] if stage else candidates
            yield from ([c] for c in fresh if backend.contains(c.applied(G), submatrix(G, [c.row])))
