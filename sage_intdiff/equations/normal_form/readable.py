r"""
From forms that must vanish to equations that read well
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.arith.functions import lcm
from sage.arith.misc import gcd

from ...constants.echelon import Echelon
from ...exponential.forms import Form, is_number
from ...exponential.waves import Coordinates, Waves
from ...notation.syntax import ZERO, Sides
from .problem import Problem

CONTRADICTION: list[Sides] = [(ZERO, ("number", 1, 1))]


def _without_denominators(problem: Problem, row: Coordinates) -> Coordinates:
    """Scale a row, whose pivot is 1, so that its entries are polynomials with integer coefficients."""
    field = problem.field
    scale = field.common_denominator(row.values())
    entries = [field.tidy(c * scale) for c in row.values()]
    numbers = entries if field.ring is None else [x for c in entries for x in c.numerator().coefficients()]
    rationals = [r for x in numbers for r in field.numbers.coordinates(x) if r]
    content = gcd([r.numerator() for r in rationals]) / lcm([r.denominator() for r in rationals])
    if field.ring is not None and sum(r.sign() for r in rationals) < 0:
        content = -content
    return {wave: c / content for wave, c in zip(row, entries)}


def readable(
    problem: Problem, forms: Iterable[Form], unknowns: Sequence[str], mixed: bool = True
) -> list[Sides]:
    """
    Return independent equations that say that the forms vanish, with the ``unknowns`` on the left.

    Conditions on numbers come last and in echelon form. So do the other equations if they may be ``mixed``.
    """
    problem.require_regular_sides()
    field = problem.field
    identities, conditions = [], []
    for form in forms:
        form = problem.with_given_values(form).cleaned()
        if all(map(is_number, form.atoms())):
            conditions += [
                Form(field, [(((), a), c) for a, c in row.items()]) for row in form.by_monomial().values()
            ]
        else:
            identities.append(form)
    waves = Waves(problem, identities + conditions)
    rows = []
    for group in [identities, conditions] if mixed else [*([form] for form in identities), conditions]:
        echelon = Echelon(field, waves.rank)
        for form in group:
            echelon.add(waves.coordinates(form))
        pivots = sorted(echelon.rows, key=lambda wave: _position(waves, wave))
        rows += [{pivot: field.one, **echelon.rows[pivot]} for pivot in pivots]
    if any(all(wave.atom is None for wave in row) for row in rows):
        return CONTRADICTION
    return [_sides(problem, waves, row, unknowns) for row in rows]


def _position(waves: Waves, wave: Any) -> Any:
    """Order equations by the order of their leading term, and then by its function."""
    about = waves.rank(wave)[0]
    return (not about[0], about[2], -about[3], [-x for x in about[4]], about[5]) if about else ()


def _sides(problem: Problem, waves: Waves, row: Coordinates, unknowns: Sequence[str]) -> Sides:
    leading = next(iter(row)).atom
    assert leading is not None
    on_left = unknowns if leading.function in unknowns else [leading.function]
    several = len({wave.atom for wave in row if wave.atom and wave.atom.function in on_left}) > 1
    generic = not leading.is_functional() and problem.field.positions(list(row.values()))
    if several or generic or any(any(wave.powers) for wave in row if wave.atom):
        row = _without_denominators(problem, row)
    left = {wave: c for wave, c in row.items() if wave.atom and wave.atom.function in on_left}
    return waves.tree(left), waves.tree({wave: -c for wave, c in row.items() if wave not in left})
