r"""
The highest terms of polynomial solutions, for all values of the parameters at once

The highest coefficients of a solution of degree `m` satisfy equations that are polynomial in `m` and the
parameters. Those of the values of a parametrization are polynomial too. Where both have their generic rank, the
second are all solutions of the first, so that a solution can be lowered by a value of the parametrization.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, count, islice
from operator import not_
from typing import NamedTuple

from sage.arith.misc import gcd
from sage.matrix.constructor import matrix
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Element, Matrix

from ...algebra.bands import accumulate
from ...recurrences.columns import polynomial_relations
from ...recurrences.domains import Domain
from ..vectors import columns_of
from .parameters import Parameters, irreducible_factors, simplicity
from .values import index_roots

#: Any of the minors bound the locus where a rank drops; more of them only make it smaller.
_MOST_MINORS = 200

#: Polynomials in the degree, by the distance from the highest term and by the entry.
Terms = dict[tuple[int, int], MPolynomial]


class _Flat(Domain):
    """The polynomials in the parameters and the degree."""

    def unit(self, p: MPolynomial) -> MPolynomial:
        return self.ring(p.lc())


class Leading(NamedTuple):
    """Vectors of polynomials that apply above a ``level``, with their ``rank`` and a nonzero ``minor``."""

    vectors: list[dict[int, MPolynomial]]
    rank: int
    minor: MPolynomial
    level: int


def evaluation_degree(*matrices: Matrix) -> int:
    """Return the highest degree in the values of the evaluations."""
    return max((max(v) for R in matrices for a in R.list() for v in a._evaluations.values()), default=-1)


def _shifted(p: MPolynomial, k: int) -> MPolynomial:
    n = p.parent().gens()[-1]
    return p.parent()(p.subs({n: n + k})) if k else p


def _bands(parameters: Parameters, operators: Sequence[Element]) -> tuple[int, Terms]:
    """Return the highest shift in a row or column, and a multiple of its bands."""
    top = max(s for a in operators for s in a._band)
    bands = {(top - s, j): p.list() for j, a in enumerate(operators) for s, p in a._band.items()}
    return top, dict(zip(bands, parameters.cleared(list(bands.values()))))


def _reduced(parameters: Parameters, lines: list[tuple[Terms, int]], direction: int) -> Leading:
    """
    Combine equations or values, each valid above its level, until their highest terms are independent.

    Nothing is divided, so every combination is valid for all values of the parameters.
    """
    replaced: list[dict[int, MPolynomial]] = []
    level = max((level for _, level in lines), default=-1)
    while True:
        leading = [{j: p for (k, j), p in terms.items() if not k} for terms, _ in lines]
        found, minor = polynomial_relations(_Flat(parameters.ring), leading, not_)
        if not found:
            return Leading(leading + replaced, len(lines), minor, level)
        relation = min(found.values(), key=lambda relation: max(p.degree() for p in relation.values()))
        # Replacing the widest one makes the total width fall.
        widest = max(relation, key=lambda i: (max(lines[i][0])[0], -relation[i].degree()))
        total = accumulate({}, ((at, c * p) for i, c in relation.items() for at, p in lines[i][0].items()))
        valid = max(lines[i][1] for i in relation)
        replaced.append(leading[widest])
        del lines[widest]
        if total:
            gap = min(total)[0]
            valid += max(0, -direction * gap)
            lines.append(({(k - gap, j): _shifted(p, direction * gap) for (k, j), p in total.items()}, valid))
            level = max(level, valid)


def leading_equations(parameters: Parameters, P: Matrix, degree: int) -> Leading:
    """Return equations for the highest coefficients of `v`, if `P(v)` has at most this degree."""
    lines, degree = [], max(degree, evaluation_degree(P))
    for row in columns_of(P.transpose()):
        if any(a._band for a in row):
            top, terms = _bands(parameters, row)
            lines.append(({(k, j): _shifted(p, k) for (k, j), p in terms.items()}, max(degree - top, -1)))
    return _reduced(parameters, lines, -1)


def trailing_equations(parameters: Parameters, P: Matrix) -> Leading:
    """Return equations for the lowest coefficients of a solution `v` of `P(v) = 0`."""
    lines = []
    for row in columns_of(P.transpose()):
        if any(a._band for a in row):
            top, terms = _bands(parameters, row)
            width = max(terms)[0]
            rising = {(width - k, j): _shifted(p, k - width) for (k, j), p in terms.items()}
            lines.append((rising, max(evaluation_degree(P) - top + width, -1)))
    return _reduced(parameters, lines, 1)


def leading_values(parameters: Parameters, Q: Matrix) -> Leading:
    """Return highest coefficients that values of ``Q`` have."""
    lines = []
    for column in columns_of(Q):
        if any(a._band for a in column):
            top, terms = _bands(parameters, column)
            lines.append(({at: _shifted(p, -top) for at, p in terms.items()}, max(top - 1, -1)))
    found = _reduced(parameters, lines, 1)
    return found._replace(level=max(found.level, evaluation_degree(Q)))


def _minors(leading: Leading) -> Iterator[MPolynomial]:
    ring, places = leading.minor.parent(), sorted(set().union(*leading.vectors))
    for vectors in combinations(leading.vectors, leading.rank):
        for chosen in combinations(places, leading.rank):
            yield matrix(ring, leading.rank, [v.get(j, 0) for v in vectors for j in chosen]).det()


def _covering(parameters: Parameters, coprime: list[MPolynomial]) -> set[MPolynomial]:
    """Return polynomials in the degree alone, or in the parameters alone, for the common zeros at integer degrees."""
    ring, n = parameters.ring, parameters.n
    used = list({x for p in coprime for x in p.variables()} - {n})
    if len(used) > 1:
        ideal = ring.ideal(coprime)
        eliminated = list(filter(None, ideal.elimination_ideal(used).gens()))
        eliminated = eliminated or list(filter(None, ideal.elimination_ideal([n]).gens()))
        return irreducible_factors(min(eliminated, key=simplicity))
    if not used:
        return set()
    first, *others = coprime
    sums = (sum(k**i * p for i, p in enumerate(others)) for k in count())
    second = next(p for p in sums if p and first.gcd(p).is_constant())
    degrees = index_roots(first.resultant(second, used[0]))
    return {n - k for k in degrees if not gcd([ring(p.subs({n: k})) for p in coprime]).is_constant()}


def rank_drops(parameters: Parameters, leading: Leading) -> tuple[int, set[MPolynomial]]:
    """Return a level above which the rank drops only on the zeros of some irreducible polynomials."""
    if leading.minor.is_constant():
        return leading.level, set()
    minors = {leading.minor, *filter(None, islice(_minors(leading), _MOST_MINORS))}
    common = gcd(list(minors))
    factors = irreducible_factors(common)
    rest = [p // common for p in minors]
    if not any(p.is_constant() for p in rest):
        factors |= _covering(parameters, sorted(rest, key=simplicity))
    plain = {f for f in factors if f.variables() == (parameters.n,)}
    return max([leading.level, *(k for f in plain for k in index_roots(f))]), factors - plain
