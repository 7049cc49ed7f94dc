r"""
Fixing the constants of a candidate by putting it into the equations
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count
from typing import Any, NamedTuple

from sage.structure.element import Element

from ...algebra.bands import accumulate
from ...constants.echelon import Echelon, Row
from ...constants.field import Constants
from ...exponential.forms import Atom, Form, Substitution, is_number


class Free(NamedTuple):
    """A free ``'constant'`` or ``'function'``, which takes the place of a name in an atom."""

    kind: str
    number: int


def is_free(atom: Atom | None, kind: str) -> bool:
    """Tell whether an atom belongs to a free constant or function."""
    return bool(atom and isinstance(atom.function, Free) and atom.function.kind == kind)


def free_constant(field: Constants, number: int) -> Form:
    """Return a free constant."""
    return Form.term(field, Atom(Free("constant", number), field.origin))


def form_of(field: Constants, row: Row) -> Form:
    """Return a combination of functionals as a form."""
    return Form(field, [(((), atom), c) for atom, c in row.items()])


def _determining_rows(residual: Form) -> list[Row]:
    """Return enough Taylor coefficients of a residual to make it independent of the constants."""
    degrees: dict[Any, int] = {}
    for monomial, atom in residual.terms:
        if is_free(atom, "constant") or is_free(atom, "function"):
            factor = residual.factor(monomial)
            size = (factor.power + 1) * (factor.block.degree if factor.block else 1)
            degrees[factor.rate, factor.block] = max(size, degrees.get((factor.rate, factor.block), 0))
    return [form.by_monomial().get((), {}) for form in residual.taylor(sum(degrees.values()))]


def _projection(condition: Form) -> Substitution:
    """Return a change of one free function after which a combination of functionals always vanishes."""
    field = condition.field
    function = next(atom.function for atom in condition.atoms() if is_free(atom, "function"))
    own = condition.part(lambda atom: atom and atom.function == function)
    # Distinct functionals are independent on polynomials, so this ends.
    for power in count():
        monomial = Form.polynomial(field, {power: field.one})
        value = own.replace(Substitution({function: monomial})).as_constant()
        if not field.is_zero(value):
            break
    return Substitution(
        {function: Form.term(field, Atom(function, 0)) - (monomial * condition).scaled(1 / value)}
    )


def _modulo(forms: list[Form], vanishing: Sequence[Form]) -> list[Form]:
    """Remove from forms what vanishes under the conditions, in a way that keeps real problems real."""
    field = forms[0].field
    # Two integrals with conjugate weights are a cosine integral plus or minus i times a sine integral.
    pairs: dict[Atom, tuple[Atom, Atom]] = {}
    for atom in (atom for form in vanishing for atom in form.atoms() if atom.rate):
        other = atom._replace(rate=field.scalar(field.conjugate(atom.rate.value)))
        if other != atom:
            pairs[atom] = pairs[other] = pairs.get(atom, (atom, other))

    def real_row(row: Row) -> Row:
        terms = []
        for atom, c in row.items():
            pair = pairs.get(atom)
            terms.append(((pair[0] if pair else atom, False), c))
            terms += [((pair[0], True), c * field.numbers.i * (1 if atom == pair[0] else -1))] if pair else []
        return accumulate({}, terms)

    def atom_terms(atom: Any, sine: bool, c: Any) -> list[tuple[Any, Any]]:
        if atom not in pairs:
            return [(atom, c)]
        half = c / (2 * field.numbers.i if sine else 2)
        return list(zip(pairs[atom], (half, -half if sine else half)))

    echelon = Echelon(field, lambda key: (1, key[0].order) if key[0] else (0, 0))
    for form in vanishing:
        echelon.add(real_row(form.by_monomial().get((), {})), lambda key: key[0] is not None)
    if not echelon.rows:
        return forms
    return [
        Form(
            field,
            (
                ((monomial, atom), d)
                for monomial, row in form.by_monomial().items()
                for (pivot, sine), c in echelon.reduced(real_row(row)).items()
                for atom, d in atom_terms(pivot, sine, c)
            ),
        )
        for form in forms
    ]


class Imposed(NamedTuple):
    """A candidate that solves the equations if the ``conditions``, which have nothing free in them, vanish."""

    forms: list[Form]
    conditions: list[Form]
    #: What the linear system for the constants was divided by. Their product is its determinant.
    pivots: list[Element]


def impose(equations: Sequence[Form], unknowns: Collection[str], candidate: Sequence[Form]) -> Imposed:
    """Restrict the free constants and functions of a candidate so that it solves the equations."""
    field = equations[0].field
    substitution = Substitution(dict(zip(unknowns, candidate)))
    residuals = [form.replace(substitution).cleaned() for form in equations]
    identities = [form for form in residuals if not all(map(is_number, form.atoms()))]
    rows = [row for form in residuals if form not in identities for row in form.by_monomial().values()]
    rows.sort(key=len)
    implied = [row for form in identities for row in _determining_rows(form)]

    def rank(atom: Any) -> int:
        return atom.function.number if is_free(atom, "constant") else -1

    echelon = Echelon(field, rank)
    left, pivots = [], []
    for row in map(echelon.reduced, rows + implied):
        left.append(form_of(field, echelon.add(row, lambda atom: rank(atom) >= 0)))
        pivots += [c for atom, c in row.items() if atom in echelon.rows]
    values = {atom: form_of(field, row).scaled(-1) for atom, row in echelon.rows.items()}
    forms = [form.replace(values.get) for form in (*candidate, *identities)] + left
    for k in range(len(forms) - len(left), len(forms)):
        condition = forms[k].cleaned()
        if any(is_free(atom, "function") for atom in condition.atoms()):
            projection = _projection(condition)
            forms = [form.replace(projection) for form in forms]
    conditions = [form.cleaned() for form in forms[len(candidate) : len(forms) - len(implied)]]
    vanishing = forms[len(forms) - len(left) :]
    return Imposed(_modulo(forms[: len(candidate)], vanishing), [form for form in conditions if form], pivots)
