r"""
The terms of the elements of each kind of ring that goes to Singular:Plural
"""

from __future__ import annotations

from typing import Any

from sage.rings.fraction_field import FractionField_generic

from ...algebra.conversions import is_instance, is_polynomial_ring
from ...algebra.fields import field_generators
from ...plural.notation import Terms, terms_of
from .base import Role
from .groebner import GroebnerBackend


def is_rational_function_field(ring: Any) -> bool:
    """Tell whether ``ring`` is a field `k(t)`."""
    if isinstance(ring, FractionField_generic):
        return is_polynomial_ring(ring.ring())
    modules = (
        "sage.rings.function_field.function_field",
        "sage.rings.function_field.function_field_rational",
    )
    return any(is_instance(ring, module, "RationalFunctionField") for module in modules)


def polynomials_of(base: Any) -> Any:
    """Return `k[t]`, for itself or for `k(t)`."""
    return base.gen().numerator().parent() if base.is_field() else base


def twist(ring: Any) -> tuple[Any, Any]:
    r"""Return `(\sigma, \delta)` with `\partial t = \sigma \partial + \delta`, in a ring `K[\partial]`."""
    base, operator = ring.base_ring(), ring.gen()
    for c in field_generators(polynomials_of(base).base_ring()).values():
        if operator * ring([base(c)]) != ring([base(c)]) * operator:
            raise NotImplementedError(f"{operator} must commute with the constant {c}")
    delta, sigma = (operator * ring([base.gen()])).list()
    return sigma, delta


def skew_role(ring: Any) -> Role:
    r"""Return how the generator of a ring `K[\partial]` acts on functions."""
    sigma, delta = twist(ring)
    t = ring.base_ring().gen()
    if sigma == t:
        return Role("derive", str(t), delta) if delta else Role("free")
    return Role("unknown") if delta else Role("substitute", str(t), sigma)


class CommutativeBackend(GroebnerBackend):
    """Polynomial rings."""

    def __init__(self, ring: Any) -> None:
        self._univariate = is_polynomial_ring(ring)
        super().__init__(ring, ring.base_ring(), ring.gens())

    def terms(self, a: Any) -> Terms:
        return terms_of(a)

    def element(self, terms: Terms) -> Any:
        return self.ring({k: c for (k,), c in terms.items()} if self._univariate else terms)


class WeylBackend(GroebnerBackend):
    """Sage's ``DifferentialWeylAlgebra``."""

    def __init__(self, ring: Any) -> None:
        super().__init__(ring, ring.base_ring(), ring.gens())

    def terms(self, a: Any) -> Terms:
        return {tuple(map(int, x + d)): self.field(c) for (x, d), c in a.monomial_coefficients().items() if c}

    def element(self, terms: Terms) -> Any:
        half = len(self.generators) // 2
        return self.ring.element_class(self.ring, {(k[:half], k[half:]): c for k, c in terms.items()})


class PluralBackend(GroebnerBackend):
    """Sage's ``g_algebra``."""

    def __init__(self, ring: Any) -> None:
        super().__init__(ring, ring.base_ring(), ring.gens())

    def terms(self, a: Any) -> Terms:
        return terms_of(a)

    def element(self, terms: Terms) -> Any:
        total = self.ring.zero()
        for power, c in terms.items():
            term = self.ring(c)
            for x, k in zip(self.generators, power):
                term = term * x**k if k else term
            total += term
        return total


class SkewPolynomialBackend(GroebnerBackend):
    """Ore polynomials over `k[t]`, from Sage or ore_algebra."""

    def __init__(self, ring: Any) -> None:
        base = ring.base_ring()
        if twist(ring)[0].degree() != 1:
            raise NotImplementedError(f"the twist of {ring} must be invertible")
        super().__init__(ring, base.base_ring(), [ring([base.gen()]), ring.gen()])
        self.roles = [Role("multiply", base.variable_name()), skew_role(ring)]

    def terms(self, a: Any) -> Terms:
        return {(int(i), j): c for j, p in enumerate(a.list()) for i, c in p.dict().items()}

    def element(self, terms: Terms) -> Any:
        base, order = self.ring.base_ring(), max((j for _, j in terms), default=0)
        return self.ring([base({i: c for (i, k), c in terms.items() if k == j}) for j in range(order + 1)])
