r"""
Matrices that are polynomials in a parameter

The eigenvalues of a problem accumulate at infinity, or at the value of the parameter that makes the leading terms
vanish. In the second case the reciprocal of the distance to that value takes the place of the parameter, so that
the eigenvalues that are sought are always the small ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import comb, factorial

import numpy as np
from scipy import linalg

from ...errors import UnsupportedError
from ...notation.syntax import ZERO, Node, split
from .arithmetic import DOUBLE, Array, Scalar
from .collocation import Discretization
from .evaluation import evaluate
from .layout import Layout
from .linear import factored, scattered
from .mesh import Mesh
from .principal import leading_determinant
from .terms import Equation, T
from .trees import (
    add,
    derivative,
    div,
    factors,
    is_smooth,
    mul,
    power,
    put,
    rational,
    rebuilt,
    symbols,
    terms,
)

#: Stands for the parameter while the panels are laid out. Its value is one that is unlikely to be special.
GENERIC: Node = ("call", "parameter", ("number", 7310, 9999))
K = "%k"
_HIGHEST_DEGREE = 12
_WITH_VECTORS = 150


def _with_symbol(node: Node) -> Node:
    head, children = split(node)
    return ("symbol", K) if node == GENERIC else rebuilt(head, list(map(_with_symbol, children)))


def complex_tree(value: complex) -> Node:
    """Return the tree of a complex double."""
    return add(rational(value.real), mul(rational(value.imag), ("constant", "I")))


def _cleared(weights: Sequence[Node]) -> tuple[list[Node], list[Node]]:
    """Multiply by the denominators that have the parameter. Return these too."""
    powers: dict[Node, int] = {}
    for factor in (x for weight in weights for term in terms(weight) for x in factors(term)):
        if (
            factor[0] == "pow"
            and symbols(factor) == {K}
            and factor[2][::2] == ("number", 1)
            and factor[2][1] < 0
        ):
            powers[factor[1]] = max(powers.get(factor[1], 0), -factor[2][1])
    common = [power(base, rational(k)) for base, k in powers.items()]
    return [add(*[mul(term, *common) for term in terms(weight)]) for weight in weights], list(powers)


def _taylor(weight: Node, degree: int) -> list[Node]:
    """Return the coefficients of a weight up to a degree, without the zeros that end a polynomial."""
    if not is_smooth(weight, K):
        raise UnsupportedError("eigenvalues need coefficients that are rational or entire in the parameter")
    found: list[Node] = []
    while weight != ZERO and len(found) <= degree:
        found.append(mul(rational(Fraction(1, factorial(len(found)))), put(weight, K, ZERO)))
        weight = derivative(weight, K)
    return found


def _accumulation_point(layout: Layout) -> complex | None:
    """Return the value at which the leading terms vanish, if there is one."""
    equations = []
    for equation in layout.system.equations:
        weights = _cleared([_with_symbol(term.weight) for term in equation.terms])[0]
        while all(is_smooth(x, K) and put(x, K, ZERO) == ZERO for x in weights):
            weights = [add(*[div(term, ("symbol", K)) for term in terms(x)]) for x in weights]
        equations.append(Equation(tuple(x._replace(weight=w) for x, w in zip(equation.terms, weights)), ZERO))
    coefficients = _taylor(
        leading_determinant(layout.system._replace(equations=equations)), _HIGHEST_DEGREE + 1
    )
    if len(coefficients) < 2 or len(coefficients) > _HIGHEST_DEGREE + 1:
        return None
    points = {T: layout.low + (layout.high - layout.low) * np.array([0.2113, 0.5774, 0.8873])}
    table = np.array([evaluate(x, points, DOUBLE) for x in reversed(coefficients)]).T
    roots = np.concatenate([np.roots(row) for row in table])
    if np.abs(roots - roots.mean()).max() > 1e-4 * (1 + abs(roots.mean())):
        raise UnsupportedError(
            "the leading terms vanish for several values of the parameter, so the eigenvalues have no first one"
        )
    return complex(roots.mean())


class Family:
    """The equations and conditions of a layout as polynomials, or as Taylor series cut off at ``degree``."""

    def __init__(self, layout: Layout, degree: int) -> None:
        self.layout, self.centre = layout, _accumulation_point(layout)
        self.denominators: list[Node] = []
        system = layout.system
        groups = [
            [self._by_powers(x, degree) for x in group] for group in (system.equations, system.conditions)
        ]
        self.degree = max(len(x) for group in groups for x in group) - 1
        self.is_cut_off = self.degree >= degree
        if self.is_cut_off and self.centre is not None:
            raise UnsupportedError(
                "the leading terms vanish for a value of the parameter, which occurs nonlinearly"
            )
        blank = Equation((), ZERO)
        self.powers = [
            [[x[p] if p < len(x) else blank for x in group] for group in groups]
            for p in range(self.degree + 1)
        ]

    def _by_powers(self, equation: Equation, degree: int) -> list[Equation]:
        if any(K in symbols(_with_symbol(place)) for term in equation.terms for place in term.places()):
            raise UnsupportedError("eigenvalues are not supported for a parameter in a point or a limit")
        weights, denominators = _cleared([_with_symbol(term.weight) for term in equation.terms])
        self.denominators += denominators
        table = [_taylor(weight, degree) for weight in weights]
        if self.centre is not None:
            centre, top = complex_tree(self.centre), max(map(len, table))
            table = [
                [
                    add(
                        *[
                            mul(rational(comb(p, i)), power(centre, rational(p - i)), x)
                            for p, x in enumerate(row)
                            if p >= i
                        ]
                    )
                    for i in reversed(range(top))
                ]
                for row in table
            ]
        found = [
            Equation(
                tuple(
                    x._replace(weight=row[p])
                    for x, row in zip(equation.terms, table)
                    if p < len(row) and row[p] != ZERO
                ),
                ZERO,
            )
            for p in range(max(map(len, table)))
        ]
        while equation.varies() and not found[0].terms:
            del found[0]
        return found

    def parameter(self, z: Scalar) -> Scalar:
        """Return the parameter for a value of the variable of the polynomials."""
        return z if self.centre is None else 1 / z + (self.centre if self.centre.imag else self.centre.real)

    def is_defined(self, z: complex, scale: float) -> bool:
        """Tell whether the equations make sense at a value, which is known to about ``scale``."""
        if self.centre is not None and abs(z) < scale:
            return False
        points = {K: self.parameter(np.array([z, z + 100 * scale]))}
        return all(
            abs(x[0]) > abs(x[1]) / 10 for x in (evaluate(d, points, DOUBLE) for d in self.denominators)
        )


class Pencil:
    """The scaled matrices of a family on one mesh, made square. ``shift`` is no eigenvalue."""

    def __init__(self, family: Family, mesh: Mesh, shift: float, jitter: bool) -> None:
        self.mesh, self.shift = mesh, shift
        self.discretization = discretization = Discretization(family.layout, mesh, jitter)
        self.exact = [
            discretization.matrix(x[0], x[1], continuous=not p) for p, x in enumerate(family.powers)
        ]
        self.columns = discretization.column_scales()[:, None]
        matrices = [x.rounded().toarray() * self.columns.T for x in self.exact]
        largest = _value([np.abs(x) for x in matrices], abs(shift)).max(1, keepdims=True)
        self.rows = 2.0 ** -np.round(np.log2(np.where(largest > 0, largest, 1)))
        self.whole = [x * self.rows for x in matrices]
        self.kept = self._independent_rows(*discretization.spare_rows())
        self.matrices = [x[self.kept] for x in self.whole]

    def _independent_rows(self, additional: list[int], conditions: list[int]) -> Array:
        matrix, spare = _value(self.whole, self.shift), np.array(conditions + additional, int)
        needed = np.setdiff1d(np.arange(len(matrix)), spare)
        missing = matrix.shape[1] - len(needed)
        if missing > len(spare):
            raise UnsupportedError("there are too few conditions: every value of the parameter has solutions")
        if missing == len(spare) or not missing:
            return np.sort(np.concatenate([needed, spare[:missing]]))
        null = linalg.qr(matrix[needed].conj().T)[0][:, len(needed) :]
        choices = matrix[spare] @ null * np.where(np.arange(len(spare)) < len(conditions), 1, 1e-3)[:, None]
        return np.sort(
            np.concatenate([needed, spare[linalg.qr(choices.T, mode="r", pivoting=True)[1][:missing]]])
        )

    def spectrum(self, unit: float) -> tuple[Array, Array | None]:
        """Return the finite eigenvalues, and if they are few their vectors. ``unit`` is the size of the first."""
        degree, count = len(self.matrices) - 1, len(self.kept)
        shifted = [
            unit**i
            * sum(comb(p, i) * self.shift ** (p - i) * x for p, x in enumerate(self.matrices) if p >= i)
            for i in range(degree + 1)
        ]
        first = -factored(shifted[0])(np.concatenate(shifted[1:], 1))
        if not np.abs(first).max() < 1e14:
            raise UnsupportedError("every value of the parameter has solutions")
        companion = np.concatenate([first, np.eye(count * (degree - 1), count * degree)])
        if count > _WITH_VECTORS:
            reciprocals = linalg.eigvals(companion, check_finite=False)
            return self.shift + unit / reciprocals[np.abs(reciprocals) > 1e-14 * np.abs(first).max()], None
        reciprocals, vectors = linalg.eig(companion, check_finite=False)
        finite = np.abs(reciprocals) > 1e-14 * np.abs(first).max()
        vectors = vectors[:, finite].reshape(degree, count, -1)
        vectors = np.where(np.abs(reciprocals[finite]) > 1, vectors[0], vectors[-1])
        return self.shift + unit / reciprocals[finite], vectors / np.linalg.norm(vectors, axis=0)

    def vector(self, z: complex, unit: float, seed: int) -> Array:
        """Return an eigenvector by inverse iteration. For a multiple eigenvalue, other seeds give others."""
        z = z if z.imag else z.real
        rate = _value([p * x for p, x in enumerate(self.matrices)][1:], z)
        solve = factored(_value(self.matrices, z + 1e-10 * (abs(z) + unit)))
        x = scattered(len(rate) + 7 * seed)[-len(rate) :, None]
        for _ in range(3):
            x = solve(rate @ x)
            x = x / np.linalg.norm(x)
        return x[:, 0]

    def residual(self, z: complex, vector: Array) -> float:
        """Return by how much a vector fails the rows that were left out."""
        others = [np.delete(x, self.kept, 0) for x in self.whole]
        sizes = _value([np.abs(x).max(1, initial=0) for x in others], abs(z)) * np.abs(vector).max()
        return float((np.abs(_value(others, z) @ vector) / np.maximum(sizes, 1e-300)).max(initial=0))

    def polished(self, z: complex, vector: Array) -> Scalar:
        """Improve an eigenvalue by Newton's method on its Rayleigh quotient, at the full precision."""
        arithmetic = self.mesh.arithmetic
        rate = _value([p * x for p, x in enumerate(self.matrices)][1:], z) @ vector
        left = factored(_value(self.matrices, z * (1 + 1e-15) + 1e-16 * self.shift).T)(rate.conj()[:, None])[
            :, 0
        ]
        if not np.isfinite(left).all():
            return arithmetic.array([z])[0]
        left, x = (
            arithmetic.array(left / np.abs(left).max()),
            arithmetic.array(vector[:, None] * self.columns),
        )
        coefficients = [left @ (matrix.times(x) * self.rows)[self.kept, 0] for matrix in self.exact]
        value = start = arithmetic.array([z])[0]
        for _ in range(3):
            value -= _value(coefficients, value) / _value(
                [p * c for p, c in enumerate(coefficients)][1:], value
            )
        return value if abs(value - start) <= 1e-2 * (abs(z) + abs(self.shift)) else start

    def coefficients(self, vectors: Array) -> Array:
        """Return the Legendre coefficients of the functions that vectors stand for."""
        return self.discretization.coefficients(vectors * self.columns)


def _value(coefficients: Sequence[Array], z: Scalar) -> Array:
    found = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        found = found * z + coefficient
    return found
