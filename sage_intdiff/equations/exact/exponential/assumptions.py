r"""
What the closed forms take to be nonzero, as expressions in the parameters
"""

from __future__ import annotations

from collections.abc import Iterator

from sage.all import SR, prod
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Expression

from ....exponential.forms import Form
from ....notation.symbolic import symbolic_function
from ....notation.syntax import fresh_name
from ...normal_form.problem import Problem
from .closed_forms import ClosedForms


def _solutions(closed: ClosedForms) -> list[Form]:
    return [form for vector in (closed.particular or (), *closed.basis) for form in vector]


def _tested(closed: ClosedForms) -> list[Element]:
    """Return what zero tests found nonzero, with the determinant in place of its pivots."""
    problem, field = closed.problem, closed.problem.field
    forms = [*problem.equations, *_solutions(closed)]
    rates = {form.factor(monomial).rate for form in forms for monomial, _ in form.terms}
    points = set(problem.translator.points) - rates - {field.origin}
    # Rates and points are told apart by the same test, but nothing depends on a point being no rate.
    idle = [x.value - y.value for x in points for y in field.scalars if y and y not in points]
    others = field.found_nonzero - {x.numerator() for x in (*closed.pivots, *idle, *(-x for x in idle))}
    return [prod(closed.pivots, field.one), *map(field.parent, others)]


def _resultant(problem: Problem, p: Polynomial, q: Polynomial) -> Expression:
    """Return a resultant, unexpanded if it would fill pages."""
    field = problem.field
    is_large = p.degree() + q.degree() > 5 and len(p.exponents()) > 3 and len(field.parameters([*p, *q])) > 2
    if not is_large:
        return field.symbolic(p.sylvester_matrix(q).determinant())
    z = SR.symbol(fresh_name("z", problem.statement.names()))
    cleared = [x * field.common_denominator(x.list()) for x in (p, q)]
    shown = [sum(field.symbolic(c) * z**k for k, c in enumerate(x)) for x in cleared]
    return (
        symbolic_function("discriminant")(shown[0])
        if q == p.derivative()
        else symbolic_function("resultant")(*shown)
    )


def _separations(closed: ClosedForms) -> Iterator[Expression]:
    """Yield expressions that vanish where a rate outside the field meets another rate."""
    field = closed.problem.field
    z = field.polynomials.gen()
    terms = [(form.factor(monomial), atom) for form in _solutions(closed) for monomial, atom in form.terms]
    pairs = dict.fromkeys((factor.rate, factor.block or atom and atom.block) for factor, atom in terms)
    polynomials = [(block.polynomial if block else z)(z - rate.value) for rate, block in pairs]
    for k, p in enumerate(polynomials):
        for q in (*polynomials[:k], p.derivative()):
            if p.degree() + q.degree() > 2 and field.parameters([*p, *q]):
                yield _resultant(closed.problem, p, q)


def assumed_nonzero(closed: ClosedForms) -> list[Expression]:
    """Return expressions outside whose zeros the closed forms are right."""
    field = closed.problem.field
    return [*(field.symbolic(x) for x in _tested(closed) if field.parameters([x])), *_separations(closed)]
