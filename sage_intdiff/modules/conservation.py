r"""
Quadratic conservation laws

Integration by parts gives `\lambda^T R y - y^T \tilde R \lambda = \operatorname{div} \Phi(\lambda, y)`.
A morphism from the adjoint makes `\lambda = P y` solve the adjoint system, so the divergence vanishes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.modules.free_module_element import vector
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.category_object import normalize_names
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..algebra.bands import accumulate
from ..algebra.symbolic_action import symbolic
from ..linear.matrices import rows_of
from ..plural.notation import terms_of
from ..recurrences.sparse import independent
from .calculus import derivative_indices

#: A combination of derivatives of the unknowns, as ``{(unknown, sorted numbers of variables): coefficient}``.
Jets = dict[tuple[int, tuple[int, ...]], Any]


def _names(given: Any, default: list[str], what: str) -> tuple[str, ...]:
    if given is None:
        return tuple(default)
    names = given.replace(",", " ").split() if isinstance(given, str) else list(map(str, given))
    if len(names) != len(default):
        raise ValueError(f"{len(default)} names of {what} are needed, not {len(names)}")
    return normalize_names(len(names), names)


def _word(power: Sequence[int]) -> list[int]:
    """Return the numbers of the generators in a monomial, from left to right."""
    return [i for i, k in enumerate(power) for _ in range(k)]


class _Calculus:
    """Integration by parts over one ring of differential operators."""

    def __init__(self, backend: Any, variables: Any) -> None:
        self.backend, self.derivatives = backend, derivative_indices(backend)
        count = len(self.derivatives)
        self.own = [backend.roles[i].name for i in self.derivatives]
        default = [name or (f"x{k + 1}" if count > 1 else "t") for k, name in enumerate(self.own)]
        self.names = _names(variables, default, "variables")
        if any(own and own != name for own, name in zip(self.own, self.names)):
            raise ValueError(f"the ring has named its variables: {', '.join(default)}")
        self.rational = backend.coefficients is not backend.field
        self.functions = (
            backend.coefficients if self.rational else PolynomialRing(backend.field, count, self.names)
        )

    def boundary_terms(self, R: Any, P: Any) -> Iterator[tuple[int, list[Any], list[Any]]]:
        """Yield the number of a variable, and two rows whose product is a term of its flux."""
        backend = self.backend
        for row, multiplier in zip(rows_of(R), rows_of(P)):
            for j, a in enumerate(row):
                for power, c in backend.terms(a).items():
                    rest = list(power)
                    left = [backend.element({(0,) * len(rest): c}) * x for x in multiplier]
                    for i in _word(power):
                        rest[i] -= 1
                        if i in self.derivatives:
                            right = [
                                {tuple(rest): backend.coefficients.one()} if k == j else {}
                                for k in range(len(row))
                            ]
                            yield self.derivatives.index(i), left, list(map(backend.element, right))
                            left = [-x for x in left]
                        left = [backend.generators[i] * x for x in left]

    def _derivative(self, c: Any, k: int) -> Any:
        if not self.rational:
            return c.derivative(self.functions.gen(k))
        return c.derivative() if len(self.names) == 1 else c.derivative(self.names[k])

    def _acted(self, i: int, jets: Jets) -> Jets:
        if i not in self.derivatives:
            x = self.functions.gen(self.names.index(self.backend.roles[i].name))
            return {key: x * c for key, c in jets.items()}
        k = self.derivatives.index(i)
        derived = ((key, self._derivative(c, k)) for key, c in jets.items())
        return accumulate({(j, tuple(sorted((*by, k)))): c for (j, by), c in jets.items()}, derived)

    def jets(self, row: Sequence[Any]) -> Jets:
        """Return what a row, given by its terms, makes of the unknowns."""
        total: Jets = {}
        for j, terms in enumerate(row):
            for power, c in terms.items():
                jets: Jets = {(j, ()): self.functions.one()}
                for i in reversed(_word(power)):
                    jets = self._acted(i, jets)
                accumulate(total, ((key, c * x) for key, x in jets.items()))
        return total

    def law(self, R: Any, P: Any) -> dict[Any, Any]:
        """Return the fluxes, by the number of the variable and two derivatives."""
        terms = list(self.boundary_terms(R, P))
        factors = iter(
            map(self.jets, self.backend.normal_forms(R, [row for _, *rows in terms for row in rows]))
        )
        law: dict[Any, Any] = {}
        for (k, _, _), left, right in zip(terms, factors, factors):
            accumulate(
                law, (((k, *sorted([x, y])), c * d) for x, c in left.items() for y, d in right.items())
            )
        return law

    def over_constants(self, laws: list[dict[Any, Any]]) -> list[dict[Any, Any]]:
        if self.rational:
            return self.backend.over_constants(laws)
        return [
            {(key, power): c for key, p in law.items() for power, c in terms_of(p).items()} for law in laws
        ]


def conservation_laws(module: Any, matrices: Sequence[Any], unknowns: Any, variables: Any) -> list[Any]:
    """Return the independent laws that these morphisms from the adjoint give."""
    calculus = _Calculus(module._backend, variables)
    x = [SR.symbol(name) for name in calculus.names]
    names = _names(unknowns, [f"y{j + 1}" for j in range(module.ngens())], "unknowns")
    y = [function(name)(*x) for name in names]

    def derivative(j: int, by: tuple[int, ...]) -> Any:
        return y[j].derivative(*(x[k] for k in by)) if by else y[j]

    laws = [calculus.law(module.relations(), P) for P in matrices]
    result = []
    for i in independent(calculus.over_constants(laws), module._backend.field.one()):
        fluxes = [SR.zero()] * len(x)
        for (k, first, second), c in laws[i].items():
            fluxes[k] += symbolic(c) * derivative(*first) * derivative(*second)
        result.append(vector(SR, fluxes))
    return result
