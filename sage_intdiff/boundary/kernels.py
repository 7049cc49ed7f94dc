r"""
The kernel of an integral operator of the ring, in short formulas

The same kernel is `\sin s \sin(t - 1)` and a sum of four products. Each variable is measured from the point,
and written in the basis, that needs the fewest terms.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.all import SR
from sage.structure.element import Element, Expression

from ..algebra.bands import accumulate
from ..constants.field import Constants, Scalar
from ..constants.real_forms import symbolic_constant
from ..elementary.expressions import base_and_exponent, factors, kind, mapped, product, rational, total
from ..elementary.generators import shortest
from ..exponential.forms import Factor, Form
from ..exponential.operators import Frame
from ..exponential.real_basis import RealBasis

#: The coefficients of a function of two variables, by a function of each.
Table = dict[tuple, Element]

# Constants with more terms than this do not get short in another basis, and take long to convert.
_MANY_TERMS = 150


def _size(field: Constants, constants: Iterable[Element]) -> int:
    if field.ring is None:
        return sum(1 for _ in constants)
    return sum(c.numerator().number_of_terms() + c.denominator().number_of_terms() for c in constants)


def _turned(
    frame: Frame, table: Table, centres: Sequence[Element], x: Expression
) -> tuple[Table, Expression]:
    """Write the first variable ``x`` in the best real basis, make it the second, and return what it stands for."""
    field = frame.field
    tried: list[tuple[int, int, int, Table, Element]] = []
    is_large = _size(field, table.values()) > _MANY_TERMS
    has_growth = not is_large and any(rate and field.is_real(rate.value) for (_, rate), _ in table)
    for centre in centres[:1] if is_large else centres:
        for hyperbolic in (False, True)[: 1 + has_growth]:
            basis = RealBasis(field, centre, hyperbolic)
            terms = [((b, f), c * d) for (a, b), c in table.items() for f, d in basis.coordinates(*a)]
            new = {key: c for key, c in accumulate({}, terms).items() if not field.vanishes(c)}
            tried.append((len({f for _, f in new}), _size(field, new.values()), len(tried), new, centre))
    *_, best, centre = min(tried)
    return best, x - field.symbolic(frame.base + centre)


def _over_denominators(terms: Iterable[tuple[Expression, Expression]]) -> Expression:
    """Add products of a constant and a function, with each denominator written once."""
    groups: dict[int, tuple[Expression, list[Expression]]] = {}
    for c, function in terms:
        below = product(x for x in factors(c) if (rational(base_and_exponent(x)[1]) or 0) < 0)
        below, parts = groups.setdefault(hash(below), (below, []))
        parts.append(c / below * function)
    return total(below * total(parts) for below, parts in groups.values())


def _with_plain_exponents(e: Expression) -> Expression:
    if kind(e) == "exp":
        return e.operands()[0].expand().exp()
    return mapped(e, _with_plain_exponents) if kind(e) in ("add", "mul") else e


def _formula(frame: Frame, kernel: Form, t: Expression, s: Expression) -> Expression:
    field = frame.field
    table: Table = {
        tuple((kernel.factor(m, k).power, kernel.factor(m, k).rate) for k in (0, 1)): c
        for (m, _), c in kernel.terms.items()
    }
    centres = [place.value for place in dict.fromkeys([frame.place(field.origin.value), *frame.places])]
    table, x = _turned(frame, table, centres, t)
    table, y = _turned(frame, table, centres, s)
    products = [(c, f.expression(field, x) * g.expression(field, y)) for (f, g), c in table.items()]
    if _size(field, table.values()) > _MANY_TERMS:
        return _over_denominators((field.symbolic(c), function) for c, function in products)
    forms = [
        _over_denominators((symbolic_constant(field, c, hyperbolic), function) for c, function in products)
        for hyperbolic in (False, True)
    ]
    if not (kernel.derivative(0) + kernel.derivative(1)).cleaned():
        bases = (RealBasis(field, field.origin.value, hyperbolic) for hyperbolic in (False, True))
        forms += [basis.expression(kernel.at(field.origin, 1), t - s) for basis in bases]
    return shortest(*map(_with_plain_exponents, forms))


def kernels_by_point(frame: Frame, G: Form) -> dict[Scalar | int, Form]:
    """Return the kernels of the integrals of an operator by their upper limits. Variable 1 is the dummy."""
    field = frame.field
    kernels: dict[Scalar | int, Form] = dict.fromkeys([0, *frame.places], Form(field))
    for atom, function in G.by_atom().items():
        kernels[atom.place] += function * Form.term(field, None, Factor(1, atom.power, atom.rate))
    return kernels


def formulas(frame: Frame, kernels: Iterable[Form], t: Expression, s: Expression) -> list[Expression]:
    """Return kernels as expressions in the two variables."""
    cleaned = (kernel.cleaned() for kernel in kernels)
    return [_formula(frame, kernel, t, s) if kernel else SR(0) for kernel in cleaned]
