"""Linear algebra over the rings of operators that Sage and ore_algebra have."""

from __future__ import annotations

from functools import lru_cache

from sage.structure.parent import Parent

from ...algebra.conversions import is_instance, is_polynomial_ring
from ...algebra.fields import check_field
from ...errors import UnsupportedError
from .base import OreBackend
from .euclid import EuclideanBackend
from .rings import (
    CommutativeBackend,
    PluralBackend,
    SkewPolynomialBackend,
    WeylBackend,
    is_rational_function_field,
    polynomials_of,
)


class UnsupportedRingError(UnsupportedError, TypeError):
    """There is no linear algebra over a ring."""

    def __init__(self, ring: Parent, reason: str = "build the matrix over a ring of operators") -> None:
        super().__init__(f"matrices over {ring} are not supported; {reason}")

    def __reduce__(self) -> tuple[type, tuple[str, ...]]:
        return UnsupportedError, self.args


def _skew_backend(ring: Parent) -> OreBackend:
    base = ring.base_ring()
    if ring.ngens() != 1 or not (is_polynomial_ring(base) or is_rational_function_field(base)):
        raise UnsupportedRingError(
            ring, "it must have one operator over k[t] or k(t); for more, see DifferentialField"
        )
    constants = polynomials_of(base).base_ring()
    _check_constants(ring, constants.fraction_field() if base.is_field() else constants)
    return (EuclideanBackend if base.is_field() else SkewPolynomialBackend)(ring)


def _check_constants(ring: Parent, field: Parent) -> None:
    try:
        check_field(field)
    except (ValueError, NotImplementedError) as error:
        raise UnsupportedRingError(ring, str(error) or f"Sage cannot compute in {field}") from None


def _groebner_kind(ring: Parent) -> type | None:
    if is_instance(ring, "sage.algebras.weyl_algebra", "DifferentialWeylAlgebra"):
        return WeylBackend
    if is_instance(ring, "sage.rings.polynomial.plural", "ExteriorAlgebra_plural"):
        return None
    if is_instance(ring, "sage.rings.polynomial.plural", "NCPolynomialRing_plural"):
        return PluralBackend
    several = is_instance(ring, "sage.rings.polynomial.multi_polynomial_ring_base", "MPolynomialRing_base")
    return CommutativeBackend if is_polynomial_ring(ring) or (several and ring.ngens()) else None


@lru_cache(maxsize=64)
def ore_backend(ring: Parent) -> OreBackend:
    """Return the linear algebra of a ring, or refuse it by name. A ring of this package brings its own."""
    if hasattr(ring, "_linear_algebra"):
        return ring._linear_algebra()
    if is_instance(ring, "ore_algebra.ore_algebra", "OreAlgebra_generic") or is_instance(
        ring, "sage.rings.polynomial.ore_polynomial_ring", "OrePolynomialRing"
    ):
        return _skew_backend(ring)
    if is_instance(ring, "sage_intdiff.exponential.ring", "ExponentialAlgebra"):
        reason = "kernels, inverses and modules need polynomial coefficients; see intdiff_solve and BoundaryProblem"
        raise UnsupportedRingError(ring, reason)
    kind = _groebner_kind(ring)
    if kind is not None:
        _check_constants(ring, ring.base_ring())
        return kind(ring)
    if is_instance(ring, "sage.rings.quotient_ring", "QuotientRing_nc") and hasattr(
        ring.cover_ring(), "term_order"
    ):
        raise UnsupportedRingError(ring, "work over the ring itself, with the relations as further rows")
    if not ring.is_exact():
        _check_constants(ring, ring)
    raise UnsupportedRingError(ring)
