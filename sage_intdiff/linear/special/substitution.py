r"""
Values for the parameters of a matrix over any supported ring
"""

from __future__ import annotations

from itertools import combinations

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

from ...algebra.conversions import is_instance
from ...algebra.ring import IntDiffAlgebra
from ...errors import UnsupportedError
from ...solutions.special.parameters import (
    Parameters,
    Substitution,
    coefficients_in,
    operator_scalars,
    parameters_of,
    substituted_operators,
)
from ...storage import encode_ring, encode_scalar
from ..functions import backend_for
from ..matrices import rows_of
from ..ore import ore_backend
from ..ore.buchberger import FieldBackend
from ..ore.euclid import EuclideanBackend
from ..ore.groebner import GroebnerBackend
from ..ore.rings import CommutativeBackend, PluralBackend, WeylBackend, twist
from ..stored_matrices import decode_operator_ring


def coefficient_parameters(ring: Parent) -> Parameters:
    """Return the parameters in the coefficients of a ring of operators."""
    backend = backend_for(ring)
    if isinstance(backend, EuclideanBackend):
        return parameters_of(backend.functions, (backend.polynomials.variable_name(),))
    return ring._parameters() if isinstance(backend, FieldBackend) else parameters_of(backend.field)


def _rules(ring: Parent) -> list[Element]:
    """Return the coefficients in the rules of a ring."""
    backend = ore_backend(ring)
    if isinstance(backend, GroebnerBackend):
        return [x for c, d in backend.algebra.relations.values() for x in (c, *d.values())]
    return list(twist(ring)) if isinstance(backend, EuclideanBackend) else ring._parameters().rules()


def _units(ring: Parent) -> list[Element]:
    """Return what must not vanish for a ring to keep its kind."""
    if isinstance(ring, IntDiffAlgebra):
        return [a - b for a, b in combinations([ring.base_point(), *ring.points()], 2)]
    backend = ore_backend(ring)
    if isinstance(backend, GroebnerBackend):
        return [c for c, _ in backend.algebra.relations.values()]
    return (
        [twist(ring)[0].derivative()] if isinstance(backend, EuclideanBackend) else ring._parameters().units()
    )


def matrix_scalars(R: Matrix) -> list[Element]:
    """Return the coefficients in a matrix and in the rules of its ring."""
    ring = R.base_ring()
    if isinstance(ring, IntDiffAlgebra):
        return operator_scalars(R)
    return [*_rules(ring), *(c for a in R.list() for c in ore_backend(ring).terms(a).values())]


def degenerate(ring: Parent) -> set[MPolynomial]:
    """Return where a ring stops being of its kind."""
    return coefficient_parameters(ring).zeros(_units(ring))


def _skew_description(ring: Parent, values: Substitution) -> tuple[object, ...]:
    base = ring.base_ring()
    name = base.variable_name()
    new = PolynomialRing(values.field, name)
    functions = new.fraction_field()
    source, target = parameters_of(base.fraction_field(), (name,)), parameters_of(functions, (name,))
    new = functions if base.is_field() else new
    sigma, delta = (new(source.image(c, target, values.values)) for c in twist(ring))
    kind = "ore_algebra" if is_instance(ring, "ore_algebra.ore_algebra", "OreAlgebra_generic") else "Ore"
    return kind, encode_ring(new), ring.variable_name(), encode_scalar(sigma), encode_scalar(delta)


def _new_ring(ring: Parent, values: Substitution) -> Parent:
    backend, field, names = ore_backend(ring), values.field, ring.variable_names()
    if isinstance(backend, FieldBackend):
        raise UnsupportedError(f"these values would change the ring {ring}; put them into the equations")
    for unit in _units(ring):
        top = (source := coefficient_parameters(ring)).fraction(unit)[0]
        if not any(
            parameters_of(field).value(c, values.values) for c in coefficients_in(top, source.variables)
        ):
            raise ValueError(f"at these values the rules of {ring} degenerate")
    if isinstance(backend, CommutativeBackend):
        return ring.change_ring(field)
    if isinstance(backend, WeylBackend):
        return decode_operator_ring(("Weyl", encode_ring(field), names[: len(names) // 2]))
    if not isinstance(backend, PluralBackend):
        return decode_operator_ring(_skew_description(ring, values))
    source, x = parameters_of(backend.field), backend.generators

    def product(i: int, j: int) -> list[tuple[object, object]]:
        terms = backend.terms(x[j] * x[i]).items()
        return [(k, encode_scalar(source.image(c, parameters_of(field), values.values))) for k, c in terms]

    products = [(i, j, product(i, j)) for i, j in backend.algebra.relations]
    try:
        return decode_operator_ring(
            ("g_algebra", encode_ring(field), names, ring.term_order().name(), products)
        )
    except (TypeError, NotImplementedError):
        raise UnsupportedError(f"Sage has no g_algebra over {field}") from None


def substituted(R: Matrix, values: Substitution) -> Matrix:
    """Give values to parameters. The ring stays the same, unless its rules have them or its field is too small."""
    ring = R.base_ring()
    if isinstance(ring, IntDiffAlgebra):
        return substituted_operators(R, values)
    backend, source = ore_backend(ring), coefficient_parameters(ring)
    if values.field is not backend.field or source.occurring(_rules(ring)) & set(values.values):
        ring = _new_ring(ring, values)
    target = coefficient_parameters(ring)

    def terms(a: Element) -> dict[tuple[int, ...], Element]:
        images = {power: source.image(c, target, values.values) for power, c in backend.terms(a).items()}
        return {power: c for power, c in images.items() if c}

    return ore_backend(ring).from_terms(R.ncols(), [list(map(terms, row)) for row in rows_of(R)])
