r"""
The stored form of the package's objects

A saved object is the call ``restore(kind, version, data)``. Its ``data`` describes the mathematics, with plain
Python values and other stored objects, and never an internal layout. :func:`restore` keeps its name and
module in every release, and reads every earlier version.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import (
    CyclotomicField,
    NumberField,
    NumberField_absolute,
    NumberField_cyclotomic,
    QuadraticField,
)
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

FORMAT_VERSION = 2

# The class, as "module:name", whose ``_from_stored`` rebuilds each kind.
_READERS = {
    "algebra": "algebra.ring:IntDiffAlgebra",
    "operator": "algebra.element:IntDiffOperator",
    "operator class": "algebra.quotient:OperatorClass",
    "exponential algebra": "exponential.ring:ExponentialAlgebra",
    "exponential operator": "exponential.element:ExponentialOperator",
    "ideal": "linear.ideals:IntDiffIdeal",
    "boundary problem": "boundary.problem:BoundaryProblem",
    "Green's function": "boundary.green:GreenFunction",
    "Green's function by pieces": "boundary.green:GreenFunction",
    "module": "modules.presented:PresentedModule",
    "submodule": "modules.subquotients:Submodule",
    "quotient module": "modules.subquotients:QuotientModule",
    "module element": "modules.element:ModuleElement",
    "morphism": "modules.morphism:ModuleMorphism",
    "resolution": "modules.resolution:FreeResolution",
    "decomposition": "modules.decomposition:Decomposition",
    "equations": "notation.lists:Equations",
    "system": "equations.system:IntDiffSystem",
    "solution": "equations.solution:IntDiffSolution",
    "series solutions": "equations.exact.series.solutions:SeriesSolutions",
    "values": "equations.values:Values",
    "numerical solution": "equations.numerical.solution:NumericalSolution",
    "check": "equations.numerical.check:Check",
    "eigenvalues": "equations.parameters.eigenvalues:Eigenvalues",
    "special cases": "equations.parameters.cases:SpecialCases",
    "factorization": "modules.forms:Factorization",
    "block form": "modules.forms:BlockForm",
    "flat output with advances": "modules.bases.advances:AdvancedFlatOutput",
    "Jacobson form": "modules.bases.jacobson:JacobsonForm",
    "splitting": "modules.bases.sections:Splitting",
    "differential field": "modules.coefficients.field:DifferentialField",
    "coefficient": "modules.coefficients.element:Coefficient",
    "field operators": "modules.coefficients.operators:OperatorRing",
    "field operator": "modules.coefficients.operators:Operator",
    "autonomous element": "modules.systems.autonomous:AutonomousElement",
    "system report": "modules.systems.report:SystemReport",
    "conditions": "equations.exact.sufficiency:Conditions",
    "torsion decomposition": "modules.torsion:TorsionDecomposition",
    "generator change": "linear.ideals:GeneratorChange",
    "special values": "solutions.special.values:SpecialValues",
    "integer condition": "solutions.special.values:IntegerCondition",
    "polynomial solutions": "solutions.polynomial:PolynomialSolutions",
}


def stored(kind: str, *data: Any) -> tuple[Any, ...]:
    """Return what ``__reduce__`` gives for an object of this ``kind``."""
    return restore, (kind, FORMAT_VERSION, data)


def restore(kind: str, version: int, data: tuple[Any, ...]) -> Any:
    """Rebuild a saved object."""
    if version > FORMAT_VERSION or kind not in _READERS:
        raise ValueError(
            f"this {kind} was saved in format {version} by a newer sage_intdiff; upgrade the package to load it"
        )
    module, name = _READERS[kind].split(":")
    return getattr(import_module(f"{__package__}.{module}"), name)._from_stored(*data)


def _is_multivariate(ring: Any) -> bool:
    return isinstance(ring, MPolynomialRing_base)


def _descriptions(ring: Any) -> Iterator[tuple[Any, ...]]:
    """Yield the ways in which a polynomial ring or a number field may have been built."""
    if _is_multivariate(ring) or isinstance(ring.an_element(), Polynomial):
        order = ring.term_order().name() if _is_multivariate(ring) else None
        yield "polynomials", encode_ring(ring.base_ring()), ring.variable_names(), order
    elif isinstance(ring, NumberField_absolute):
        p, name = ring.polynomial(), ring.variable_name()
        yield "numbers", encode_scalar(p), p.variable_name(), name
        if ring.degree() == 2:
            yield "quadratic", encode_scalar(-p[0]), name
        if isinstance(ring, NumberField_cyclotomic):
            yield "cyclotomic", int(ring._n()), name
        for real, closure in ((True, AA), (False, QQbar)):
            if closure.has_coerce_map_from(ring):
                root = p.roots(closure, multiplicities=False).index(closure(ring.gen()))
                yield "embedded", encode_scalar(p), p.variable_name(), name, real, root


def encode_ring(ring: Any) -> tuple[Any, ...]:
    """Describe a commutative ring by plain values, or else leave it to Sage's own pickling."""
    if ring is QQ or ring is ZZ:
        return ("QQ",) if ring is QQ else ("ZZ",)
    if isinstance(ring, FractionField_generic):
        return ("fractions", encode_ring(ring.ring()))
    for described in _descriptions(ring):
        with suppress(ValueError, TypeError):
            if decode_ring(described) is ring:
                return described
    return ("sage", ring)


def decode_ring(data: tuple[Any, ...]) -> Any:
    """Invert :func:`encode_ring`."""
    kind = data[0]
    if kind in ("QQ", "ZZ"):
        return QQ if kind == "QQ" else ZZ
    if kind == "fractions":
        return decode_ring(data[1]).fraction_field()
    if kind == "polynomials":
        base, names, order = decode_ring(data[1]), data[2], data[3]
        return (
            PolynomialRing(base, len(names), names, order=order) if order else PolynomialRing(base, names[0])
        )
    if kind == "numbers":
        return NumberField(decode_scalar(QQ[data[2]], data[1]), data[3])
    if kind == "quadratic":
        return QuadraticField(decode_scalar(QQ, data[1]), data[2])
    if kind == "cyclotomic":
        return CyclotomicField(data[1], data[2])
    if kind == "embedded":
        p = decode_scalar(QQ[data[2]], data[1])
        return NumberField(
            p, data[3], embedding=p.roots(AA if data[4] else QQbar, multiplicities=False)[data[5]]
        )
    return data[1]


def encode_scalar(value: Any) -> tuple[Any, ...]:
    """Describe an element of a commutative ring, which :func:`decode_scalar` will be told."""
    ring = value.parent()
    if ring is QQ or ring is ZZ:
        return ("rational", int(value.numerator()), int(value.denominator()))
    if isinstance(ring, FractionField_generic):
        return ("fraction", encode_scalar(value.numerator()), encode_scalar(value.denominator()))
    if _is_multivariate(ring):
        return ("terms", [(tuple(map(int, power)), encode_scalar(c)) for power, c in value.dict().items()])
    if isinstance(value, Polynomial) or isinstance(ring, NumberField_absolute):
        return ("list", [encode_scalar(c) for c in value.list()])
    return ("sage", value)


def decode_scalar(ring: Any, data: tuple[Any, ...]) -> Any:
    """Invert :func:`encode_scalar`."""
    kind = data[0]
    if kind == "rational":
        return ring(ZZ(data[1]) / ZZ(data[2]))
    if kind == "fraction":
        return ring(decode_scalar(ring.ring(), data[1]), decode_scalar(ring.ring(), data[2]))
    if kind == "terms":
        return ring({power: decode_scalar(ring.base_ring(), c) for power, c in data[1]})
    if kind == "list":
        return ring([decode_scalar(ring.base_ring(), c) for c in data[1]])
    return ring(data[1])
