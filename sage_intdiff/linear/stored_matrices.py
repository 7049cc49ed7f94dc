r"""
The stored form of matrices over any supported ring

Sage's own pickles of these rings differ between its versions, so the rings are described by their relations.
"""

from __future__ import annotations

from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..algebra.conversions import is_instance
from ..algebra.ring import IntDiffAlgebra
from ..storage import decode_ring, decode_scalar, encode_ring, encode_scalar
from .functions import backend_for
from .matrices import from_rows
from .ore.rings import CommutativeBackend, PluralBackend, WeylBackend, twist


def _encode_terms(terms: dict[Any, Any]) -> list[Any]:
    return [(power, encode_scalar(c)) for power, c in terms.items()]


def _described(backend: Any) -> tuple[Any, ...]:
    ring, names = backend.ring, backend.ring.variable_names()
    if isinstance(backend, CommutativeBackend):
        return "commutative", encode_ring(ring)
    base = encode_ring(ring.base_ring())
    if isinstance(backend, WeylBackend):
        return "Weyl", base, names[: len(names) // 2]
    if isinstance(backend, PluralBackend):
        x = backend.generators
        products = [(i, j, _encode_terms(backend.terms(x[j] * x[i]))) for i, j in backend.algebra.relations]
        return "g_algebra", base, names, ring.term_order().name(), products
    kind = "ore_algebra" if is_instance(ring, "ore_algebra.ore_algebra", "OreAlgebra_generic") else "Ore"
    return kind, base, names[0], *map(encode_scalar, twist(ring))


def _g_algebra(field: Any, names: Any, order: str, products: list[Any]) -> Any:
    from sage.algebras.free_algebra import FreeAlgebra

    free = FreeAlgebra(field, len(names), names)
    x = free.gens()
    relations = {
        x[j] * x[i]: sum(
            decode_scalar(field, c) * free.prod(y**k for y, k in zip(x, power)) for power, c in terms
        )
        for i, j, terms in products
    }
    return free.g_algebra(relations, order=order)


def _skew_ring(kind: str, base: Any, name: str, sigma: Any, delta: Any) -> Any:
    t, sigma, delta = base.gen(), decode_scalar(base, sigma), decode_scalar(base, delta)
    if kind == "ore_algebra":
        from ore_algebra import OreAlgebra

        return OreAlgebra(base, (name, {t: sigma}, {t: delta}))
    from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing

    if not delta:
        return OrePolynomialRing(base, base.hom([sigma]), name)
    if sigma == t:
        return OrePolynomialRing(base, delta * base.derivation(t), name)
    return OrePolynomialRing(base, base.derivation(delta / (sigma - t), twist=base.hom([sigma])), name)


def _rebuilt(kind: str, *data: Any) -> Any:
    if kind == "sage":
        return data[0]
    base = decode_ring(data[0])
    if kind == "commutative":
        return base
    if kind == "Weyl":
        from sage.algebras.weyl_algebra import DifferentialWeylAlgebra

        return DifferentialWeylAlgebra(PolynomialRing(base, data[1]))
    return _g_algebra(base, *data[1:]) if kind == "g_algebra" else _skew_ring(kind, base, *data[1:])


def encode_operator_ring(ring: Any) -> tuple[Any, ...]:
    """Describe a ring by plain values, or else leave it to its own pickling."""
    if isinstance(ring, IntDiffAlgebra) or hasattr(ring, "_linear_algebra"):
        return "sage", ring
    try:
        described = _described(backend_for(ring))
        return described if _rebuilt(*described) == ring else ("sage", ring)
    except (TypeError, ValueError, NotImplementedError):
        return "sage", ring


def decode_operator_ring(data: tuple[Any, ...]) -> Any:
    """Invert :func:`encode_operator_ring`."""
    return _rebuilt(*data)


def encode_matrix(R: Any) -> tuple[Any, ...]:
    """Describe a matrix whose ring :func:`decode_matrix` will be told."""
    backend: Any = backend_for(R.base_ring())
    own = isinstance(R.base_ring(), IntDiffAlgebra)
    return int(R.nrows()), int(R.ncols()), [a if own else _encode_terms(backend.terms(a)) for a in R.list()]


def decode_matrix(ring: Any, data: tuple[Any, ...]) -> Any:
    """Invert :func:`encode_matrix`."""
    nrows, ncols, entries = data
    if not isinstance(ring, IntDiffAlgebra):
        backend: Any = backend_for(ring)
        scalars = backend.coefficients
        entries = [
            backend.element({power: decode_scalar(scalars, c) for power, c in terms}) for terms in entries
        ]
    return from_rows(ring, ncols, [entries[i * ncols : (i + 1) * ncols] for i in range(nrows)])
