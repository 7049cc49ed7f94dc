r"""
Numerical eigenvalues

All eigenvalues of the discretized problem are computed and put in order. The panels are divided until the first
ones, and those that follow them, have resolved eigenfunctions; so none is skipped. One counts only if a second
discretization has it too, and the difference is the estimate of its error.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sage.rings.complex_arb import ComplexBall

from ...errors import LimitError
from ...limits import check_limit
from ...notation.statement import Statement
from ...notation.syntax import deep_recursion
from .approximation import Approximation
from .arithmetic import DOUBLE, Arithmetic, Array, Scalar, ball, rough, with_bits
from .collocation import divided_where, unresolved
from .errors import UnresolvedError
from .evaluation import position
from .layout import Layout
from .linear import scattered
from .mesh import Mesh, Panel
from .pencils import GENERIC, Family, Pencil, complex_tree
from .ranges import default_range
from .solution import NumericalSolution, require_numbers
from .solver import Problem

# A dense eigenvalue problem costs as much as a linear system that is this many times larger.
_COST = 4
_TAYLOR_DEGREES = (26, 32)
_CLOSE = 1e-4
_BEYOND = 2
_LARGE = 500


class Eigenpair(NamedTuple):
    """An eigenvalue, as a ball whose radius is an estimate of its error, and an eigenfunction."""

    value: ComplexBall
    function: NumericalSolution


class _Spectrum(NamedTuple):
    pencil: Pencil
    values: Array
    vectors: Array
    #: Whether these are only the first eigenvalues, in order.
    is_part: bool = False

    def where(self, index: Array) -> _Spectrum:
        return self._replace(values=self.values[index], vectors=self.vectors[:, index])


def _in_order(spectrum: _Spectrum, other: Array) -> _Spectrum:
    """Order by real part if the large eigenvalues lie along one half of the real axis, and else by modulus."""
    if spectrum.is_part:
        return spectrum
    values = spectrum.values
    by_modulus = np.argsort(np.abs(values))
    large = values[by_modulus[len(values) // 2 : len(values) * 9 // 10]]
    keys = np.abs(values)
    if len(large) >= len(spectrum.pencil.mesh) * spectrum.pencil.mesh.count / 4:
        for side in (1, -1):
            if np.count_nonzero(side * large.real <= 2 * np.abs(large.imag)) <= min(len(large) // 4, 4):
                # The largest eigenvalues of a matrix may belong to the discretization alone.
                doubtful = (keys >= np.abs(large).min()) & (_distances(values, other) > 0.3 * keys)
                keys = np.where(doubtful, keys, side * values.real)
    order = np.argsort(keys, kind="stable")
    # Of equal keys, the larger real part comes first, and then the larger imaginary part.
    steps = np.diff(keys[order], prepend=-np.inf) > 1e-9 * np.abs(values[order])
    rounded = np.round(values[order] / (np.abs(values[order]) + 1e-300), 6)
    return spectrum.where(order[np.lexsort((-rounded.imag, -rounded.real, np.cumsum(steps)))])


def _distances(values: Array, others: Array) -> Array:
    return np.abs(values[:, None] - others).min(1, initial=np.inf)


class _Search:
    """The eigenvalues of one layout."""

    def __init__(self, layout: Layout, count: int, digits: int) -> None:
        self.layout, self.count = layout, count
        self.arithmetic = with_bits((digits + 8) * 3.32)
        self.tolerance, self.nodes = 10.0 ** -min(digits + 1, 13), max(digits, 10) + 12
        self.families = [Family(layout, degree) for degree in _TAYLOR_DEGREES]
        self.shift, self.unit = 0.3819, 1.0
        self.complete = True
        self.panels: list[Panel] = []
        self.last_values = np.zeros(0)

    def spectrum(self, panels: Sequence[Panel], fine: bool, arithmetic: Arithmetic) -> _Spectrum:
        family, nodes = self.families[fine], self.nodes + (4 + self.nodes // 10) * fine
        size = len(panels) * sum(order + nodes for order in self.layout.system.orders) * family.degree
        check_limit("discretization", size * _COST, f"{_COST} times the size of the eigenvalue problem,")
        with arithmetic.active():
            ends = arithmetic.array([[x.start, x.end] for x in panels])
            converted = [x._replace(start=a, end=b) for x, (a, b) in zip(panels, ends)]
            pencil = Pencil(
                family, Mesh(self.layout.anchors, nodes, arithmetic, converted), self.shift, not fine
            )
            values, vectors = pencil.spectrum(self.unit)
        other, self.last_values = self.last_values, values
        if vectors is not None:
            return _Spectrum(pencil, values, vectors)
        ordered = _in_order(_Spectrum(pencil, values, np.zeros((0, len(values)))), other)
        first = ordered.values[
            : self.count * (1 + len(pencil.whole[0]) - len(pencil.kept) > 1) + self.count + 2 * _BEYOND
        ]
        vectors = np.array([pencil.vector(z, self.unit, k) for k, z in enumerate(first)]).T
        return _Spectrum(pencil, first, vectors, len(first) < len(values))

    def aim(self, values: Array) -> None:
        """Move the shift beside the first eigenvalue, on the scale of the gaps."""
        gaps = np.abs(values - values[0])
        gaps = gaps[gaps > _CLOSE * abs(values[0]) + 1e-7 * self.unit]
        gap = gaps.min() if len(gaps) else abs(values[0]) + 1e-3 * self.unit
        gap = min(gap, 1e3 * abs(values[0])) if abs(values[0]) > 1e-7 * self.unit else gap
        self.shift, self.unit = values[0].real - 0.3819 * gap, max(gap, abs(values[0]) / 10)
        self.unit *= 4 if self.families[0].is_cut_off else 1

    def wide_panels(self, spectrum: _Spectrum, k: int, tolerance: float) -> Array:
        """Return the panels that do not resolve an eigenfunction, as far as rounding lets it be known."""
        noise = 1e-15 * abs(spectrum.values[k] - self.shift) / np.abs(spectrum.values - self.shift).min()
        with spectrum.pencil.mesh.arithmetic.active():
            function = rough(spectrum.pencil.coefficients(spectrum.vectors[:, k : k + 1]))
            errors = rough(
                spectrum.pencil.coefficients(10 * noise * scattered(len(spectrum.vectors))[:, None])
            )
            return unresolved(self.layout, spectrum.pencil.mesh, function, errors, tolerance)[0]

    def leading(self, spectrum: _Spectrum, other: Array) -> tuple[list[int], Array]:
        """Return the first eigenvalues that are genuine and resolved, and the panels that keep out others."""
        family, seen = self.families[0], 0
        found: list[int] = []
        wide = np.zeros(len(spectrum.pencil.mesh), bool)
        # Eigenvalues converge faster than eigenfunctions, which is worth using where the matrices are large.
        tolerance = self.tolerance ** (0.4 if len(spectrum.vectors) > _LARGE else 1)
        for k, value in enumerate(spectrum.values):
            scale = abs(value) + self.unit
            if seen >= self.count + _BEYOND:
                break
            if not family.is_defined(value, 1e-7 * scale):
                continue
            strays = _distances(spectrum.values[k : k + 1], other)[0] > 1e-2 * scale
            needed = self.wide_panels(spectrum, k, tolerance if seen < self.count else 1e-4)
            if strays and (abs(value - self.shift) > 1e6 * self.unit or not needed.any()):
                # Rounding, or the end of a Taylor series, made this one.
                if family.is_cut_off or len(found) > 2 and abs(value) < 1e5 * abs(spectrum.values[found[-1]]):
                    self.complete = False
                    break
                continue
            wide |= needed
            if needed.any() or spectrum.pencil.residual(value, spectrum.vectors[:, k]) < 1e-6:
                seen += 1
                found += [] if wide.any() else [k]
        if spectrum.is_part or found and abs(spectrum.values[found[-1]] - self.shift) > 1e9 * self.unit:
            self.complete = False
        return found, wide

    def adapted(self) -> tuple[_Spectrum, _Spectrum]:
        """Return the spectra at two degrees, on panels that resolve the first eigenfunctions if the limit allows."""
        with self.arithmetic.active():
            panels = self.layout.panels(self.arithmetic)[0]
        coarse, fine = (self.spectrum(panels, x, DOUBLE) for x in (False, True))
        stable = coarse.values[_distances(coarse.values, fine.values) < 0.3 * (np.abs(coarse.values) + 1e-6)]
        if len(stable):
            self.aim(stable[np.argsort(np.abs(stable))])
        while True:
            try:
                larger = self.spectrum(panels, False, DOUBLE)
                wide = self.leading(larger, larger.values)[1] if larger.is_part else np.zeros(0, bool)
                if not wide.any():
                    coarse, fine, self.panels = larger, self.spectrum(panels, True, DOUBLE), panels
                    self.complete = True
                    wide = self.leading(_in_order(coarse, fine.values), fine.values)[1]
            except LimitError:
                self.complete, self.panels = False, []
                return coarse, fine
            if not wide.any():
                return coarse, fine
            if len(panels) >= 8 and wide.mean() > 0.7 and self.nodes < 80:
                # Oscillation is cheaper to follow with a higher degree.
                self.nodes = self.nodes * 3 // 2
                continue
            with self.arithmetic.active():
                mesh = Mesh(self.layout.anchors, self.nodes, self.arithmetic, panels)
                panels = divided_where(self.layout, mesh, wide)


class _Found(NamedTuple):
    value: Scalar
    error: Scalar
    function: Approximation


def _cluster(spectrum: _Spectrum, z: complex, unit: float) -> tuple[Array, Array]:
    """Return the eigenvalues close to ``z``, and a basis for their eigenvectors."""
    index = np.flatnonzero(np.abs(spectrum.values - z) <= _CLOSE * (abs(z) + unit / 100))
    index = index if len(index) else np.abs(spectrum.values - z).argsort()[:1]
    basis, sizes, _ = np.linalg.svd(spectrum.vectors[:, index], full_matrices=False)
    return index, basis[:, sizes > 1e-3]


def _improved(spectrum: _Spectrum, z: complex, unit: float) -> Scalar:
    index, basis = _cluster(spectrum, z, unit)
    if basis.shape[1] < len(index):
        # Rounding splits a Jordan block widely, but hardly moves its mean.
        return spectrum.pencil.mesh.arithmetic.array([spectrum.values[index].mean()])[0]
    k = np.abs(spectrum.values - z).argmin()
    return spectrum.pencil.polished(spectrum.values[k], spectrum.vectors[:, k])


def _eigenfunction(layout: Layout, coarse: Pencil, span: Array, fine: Pencil, vector: Array) -> Approximation:
    """Return a function whose largest value is about 1, with its distance from the coarse ``span`` as error."""
    mesh, orders = fine.mesh, layout.system.orders
    new, old = rough(fine.coefficients(vector[:, None])), rough(coarse.coefficients(span))
    first = np.cumsum([0] + [order + 1 for order in orders[:-1]])
    values = (rough(mesh.rule.synthesis) @ new[:, first]).ravel()
    sizes = np.abs(values)
    pin = values[np.argmax(sizes > 0.7 * sizes.max())]
    new = new / (pin / abs(pin) * sizes.max())
    old = np.pad(old[:, first], ((0, 0), (0, 0), (0, mesh.count - coarse.mesh.count), (0, 0)))
    weights = np.linalg.lstsq(old.reshape(-1, span.shape[1]), new[:, first].reshape(-1, 1), rcond=None)[0]
    errors = 4 * np.abs(new[:, first] - old @ weights).sum(2) + 1e-14
    new = new.real if (np.abs(new[:, first].imag).max(2) <= errors).all() else new
    found = Approximation(mesh, orders, mesh.arithmetic.array(new), errors, [])
    found.breaks = [x.tree for x in layout.breaks]
    return found


def _real_bases(spectrum: _Spectrum, unit: float) -> _Spectrum:
    """Rounding may turn a double real eigenvalue into a conjugate pair; give it real vectors again."""
    values, vectors = spectrum.values, spectrum.vectors.copy()
    if not any(np.iscomplexobj(x) for x in spectrum.pencil.matrices):
        for k in np.flatnonzero((values.imag != 0) & (np.abs(values.imag) < 1e-11 * (np.abs(values) + unit))):
            part = vectors[:, k].real if values[k].imag > 0 else vectors[:, k].imag
            vectors[:, k] = part / np.linalg.norm(part)
    return spectrum._replace(vectors=vectors)


def _compared(search: _Search, coarse: _Spectrum, fine: _Spectrum) -> list[_Found]:
    """Return the first eigenvalues with their errors and eigenfunctions."""
    family, unit, arithmetic = search.families[1], search.unit, fine.pencil.mesh.arithmetic
    fine = _real_bases(_in_order(fine, coarse.values), unit)
    found: list[_Found] = []
    with arithmetic.active():
        for k in search.leading(fine, coarse.values)[0]:
            z = fine.values[k]
            index, basis = _cluster(fine, z, unit)
            defective, rank = basis.shape[1] < len(index), list(index).index(k)
            if defective and rank >= basis.shape[1] or len(found) == search.count:
                continue
            old, new = (_improved(spectrum, z, unit) for spectrum in (coarse, fine))
            rounding = (1e-13 if defective else 16 * arithmetic.eps) * (abs(z) + unit)
            value = family.parameter(new)
            error = 4 * abs(value - family.parameter(old)) + abs(family.parameter(new + rounding) - value)
            vector = basis[:, rank] if defective else fine.vectors[:, k]
            span = _cluster(coarse, z, unit)[1]
            found.append(
                _Found(value, error, _eigenfunction(search.layout, coarse.pencil, span, fine.pencil, vector))
            )
    return found


def _on_layout(layout: Layout, count: int, digits: int) -> tuple[list[_Found], bool]:
    """Return the first eigenvalues, and whether it is known that no others follow."""
    search = _Search(layout, count, digits)
    if not layout.has_core() or not search.families[0].degree:
        return [], True
    found = _compared(search, *search.adapted())
    missing = any(x.error > 10.0**-digits * abs(x.value) > 10.0**-digits * x.error for x in found)
    if missing and 0 < len(search.panels) * search.nodes <= _LARGE and not search.families[0].is_cut_off:
        found = _compared(
            search, *[search.spectrum(search.panels, x, search.arithmetic) for x in (False, True)]
        )
    return found, search.complete


def _on_infinite_interval(problem: Problem, count: int, digits: int) -> tuple[list[_Found], bool]:
    """Keep the eigenvalues that stay as the cut-off grows; the others belong to a continuous spectrum."""
    before: list[_Found] = []
    best: list[_Found] = []
    for cut_off in problem.cut_offs()[:4]:
        try:
            found = _on_layout(problem.layout(cut_off), count, digits)[0]
        except LimitError:
            if not before:
                raise
            break
        stable = []
        for old, new in zip(before, found):
            change = abs(new.value - old.value)
            if change > 1e-6 * abs(new.value) + 10 * new.error:
                break
            new.function.settled = new.function.lefts.min(), new.function.rights.max()
            stable.append(new._replace(error=new.error + change))
        before, best = found, max(stable, best, key=len)
        if len(best) == count:
            break
    return best, False


def eigenvalues(statement: Statement, name: str, count: int, digits: int = 10) -> list[Eigenpair]:
    r"""
    Return the first eigenvalues of a homogeneous statement, each as often as it has independent eigenfunctions.

    There are fewer than ``count`` if no more exist. If more may exist but cannot be computed, a warning says so.

    EXAMPLES::

        sage: from sage_intdiff.notation.statement import read_statement
        sage: from sage_intdiff.equations.numerical.eigenvalues import eigenvalues
        sage: airy = read_statement("u'' + k*u = t*u, u(0) = 0, u(30) = 0", 'u', 't')
        sage: [pair.value.real().mid().n(digits=10) for pair in eigenvalues(airy, 'k', 3)]
        [2.338107410, 4.087949444, 5.520559828]
    """
    with deep_recursion(), DOUBLE.active():
        generic = statement.specialized({name: GENERIC})
        digits = require_numbers(generic, digits)
        problem = Problem(generic, default_range(generic))
        if problem.is_infinite():
            found, complete = _on_infinite_interval(problem, count, digits)
        else:
            found, complete = _on_layout(problem.layout(), count, digits)
    if len(found) < count and not complete:
        if not found:
            raise UnresolvedError("no eigenvalue was found; if there are any, they are too large to compute")
        warnings.warn(f"only {len(found)} eigenvalues could be computed; there may be more", stacklevel=4)
    pairs = []
    for value, error, function in found:
        special = statement.specialized({name: complex_tree(complex(value))})
        ends = np.where(
            np.isfinite(function.settled),
            [position(x) for x in problem.ends],
            [function.lefts.min(), function.rights.max()],
        )
        relative = function.relative_error(len(statement.unknowns), *ends)
        solution = NumericalSolution(special, function, ends, min(digits, int(-np.log10(relative))), relative)
        value = value.real if abs(value.imag) <= error else value
        pairs.append(Eigenpair(ball(value, error, function.mesh.arithmetic.bits), solution))
    return pairs
