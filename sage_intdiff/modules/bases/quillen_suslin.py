r"""
The theorem of Quillen and Suslin, by patching

Let `R` have a right inverse over `A[x]`. A *local completion* is a square matrix `W` that starts with the rows
of `R`, and whose determinant `r` is in `A`. If `b' \equiv b` modulo `r`, then `U = W(b)^{-1} W(b')` is unimodular
and `R(b) U = R(b')`. So completions whose determinants have `\sum a_i r_i = 1` lead from `R(x)` to `R(0)`, in the
steps `-a_i r_i x`. They exist once a maximal minor is monic in `x`, which a linear change of variables brings about.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations, count, islice
from random import Random
from typing import NamedTuple

from sage.structure.element import Element, Matrix

from ...linear.matrices import from_rows, identity, printed_size, rows_of, stacked, submatrix
from ...linear.ore.groebner import GroebnerBackend
from ...progress import report
from ..simplify import Change
from .changes import composed

_COORDINATE_CHOICES = 12
_RANDOM_CHOICES = 3


class _Completion(NamedTuple):
    matrix: Matrix
    determinant: Element


def _small_integers(size: int, height: int, rng: Random) -> list[int]:
    return [rng.randint(-height, height) for _ in range(size)]


def _middle_rows(R: Matrix, height: int, rng: Random) -> Iterator[Matrix]:
    """Yield constant rows that leave ``R`` one row short of a square: unit rows, then random ones."""
    ring, (q, p) = R.base_ring(), R.dimensions()
    largest = sorted(range(p), key=lambda j: -printed_size(R.column(j)))
    for chosen in islice(combinations(largest, p - q - 1), _COORDINATE_CHOICES):
        yield submatrix(identity(ring, p), chosen)
    for _ in range((_RANDOM_CHOICES + ring.ngens()) * height):
        yield from_rows(ring, p, [_small_integers(p, height, rng) for _ in range(p - q - 1)])


def _without(backend: GroebnerBackend, column: Matrix, x: Element) -> list[Element]:
    """Return generators of the members of an ideal that are free of ``x``."""
    algebra = backend.algebra
    lines = algebra.run(
        f"{algebra.module('G', backend.term_rows(rows_of(column)), 1)}"
        f"show(tidy(module(eliminate(ideal(matrix(G)), x{backend.generators.index(x)}))));"
    )
    return [backend.element(terms) for (terms,) in algebra.rows(lines, 1) if terms]


def _cofactors(A: Matrix) -> Matrix:
    """Return the column whose product with a row is the determinant of ``A`` above that row."""
    p = A.ncols()
    minors = (submatrix(A, None, [k for k in range(p) if k != j]).determinant() for j in range(p))
    return from_rows(A.base_ring(), 1, [[-m if (p - 1 + j) % 2 else m] for j, m in enumerate(minors)])


def _cover(
    backend: GroebnerBackend, R: Matrix, x: Element, height: int, rng: Random
) -> list[tuple[_Completion, Element]] | None:
    """Return local completions, each with its `a_i`, or ``None`` if those that were tried do not suffice."""
    ring, one = backend.ring, identity(backend.ring, 1)
    found: list[tuple[Matrix, Element]] = []

    def determinants(pairs: list[tuple[Matrix, Element]]) -> Matrix:
        return from_rows(ring, 1, [[r] for _, r in pairs])

    for rows in _middle_rows(R, height, rng):
        A = stacked(R, rows)
        found += [(A, r) for r in _without(backend, _cofactors(A), x)]
        if backend.contains(determinants(found), one):
            break
    else:
        return None
    for pair in sorted(found, key=lambda pair: -printed_size([pair[1]])):
        others = [other for other in found if other is not pair]
        found = others if backend.contains(determinants(others), one) else found
    completions = [
        _Completion(stacked(A, backend.solve_left(_cofactors(A), from_rows(ring, 1, [[r]]))), r)
        for A, r in found
    ]
    weights = _at(backend, backend.solve_left(determinants(found), one), x, ring.zero())
    return list(zip(completions, weights.list()))


def _coefficients(backend: GroebnerBackend, a: Element, x: Element) -> list[Element]:
    """Return the coefficients of a polynomial in ``x``, highest first."""
    i, terms = backend.generators.index(x), backend.terms(a)
    parts: list[dict[tuple[int, ...], Element]] = [
        {} for _ in range(1 + max((m[i] for m in terms), default=0))
    ]
    for power, c in terms.items():
        parts[power[i]][(*power[:i], 0, *power[i + 1 :])] = c
    return [backend.element(part) for part in reversed(parts)]


def _horner(coefficients: list[Element], value: Element) -> list[Element]:
    """Return the quotient by `x` minus ``value``, followed by the remainder."""
    partial = coefficients[:1]
    for c in coefficients[1:]:
        partial.append(partial[-1] * value + c)
    return partial


def _at(backend: GroebnerBackend, X: Matrix, x: Element, value: Element) -> Matrix:
    return X.apply_map(lambda a: _horner(_coefficients(backend, a, x), value)[-1], backend.ring)


def _patch(backend: GroebnerBackend, local: _Completion, x: Element, start: Element, step: Element) -> Matrix:
    """Return `W(b)^{-1} W(b + rs)` for ``start`` `b` and ``step`` `s`; divided differences avoid the division."""
    W, end = local.matrix, start + local.determinant * step

    def slope(a: Element) -> Element:
        return _horner([backend.ring.zero(), *_horner(_coefficients(backend, a, x), start)[:-1]], end)[-1]

    return 1 + step * (_at(backend, W.adjugate(), x, start) * W.apply_map(slope, backend.ring))


def _removal(
    backend: GroebnerBackend, R: Matrix, x: Element, cover: list[tuple[_Completion, Element]]
) -> Change:
    """Return the change from `R(x)` to `R(0)`."""
    forward = back = identity(backend.ring, R.ncols())
    point = x
    for local, weight in cover:
        following = point - local.determinant * weight * x
        forward = forward * _patch(backend, local, x, point, -weight * x)
        back = _patch(backend, local, x, following, weight * x) * back
        point = following
    return Change(_at(backend, R, x, point), forward, back)


def _sheared(backend: GroebnerBackend, X: Matrix, x: Element, shear: dict[Element, int], sign: int) -> Matrix:
    for y, c in shear.items():
        X = _at(backend, X, y, y + sign * c * x) if c else X
    return X


def patched_basis(backend: GroebnerBackend, R: Matrix, complete: Callable[[Matrix], Change]) -> Change:
    """Return a basis for a matrix with a right inverse; ``complete`` gives those in fewer variables."""
    rng = Random(0)
    degrees = {x: max(len(_coefficients(backend, a, x)) for a in R.list()) - 1 for x in backend.generators}
    variables = sorted(filter(degrees.get, degrees), key=degrees.__getitem__)
    for height in count():
        changes = []
        for x in variables:
            others = [y for y in variables if y != x]
            shear = dict(zip(others, _small_integers(len(others), height, rng)))
            sheared = _sheared(backend, R, x, shear, 1)
            if (cover := _cover(backend, sheared, x, height + 1, rng)) is not None:
                size = sum(local.determinant.degree() + weight.degree() for local, weight in cover)
                changes.append(((size + 1) * degrees[x], x, shear, sheared, cover))
        if changes:
            break
    _, x, shear, sheared, cover = min(changes, key=lambda change: change[0])
    report(f"removing {x} by {len(cover)} local completions")
    removal = _removal(backend, sheared, x, cover)
    change = composed(backend, removal, complete(removal.relations))
    return Change(*(_sheared(backend, X, x, shear, -1) for X in change))
