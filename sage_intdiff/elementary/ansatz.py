r"""
Solutions of linear differential equations by undetermined coefficients

An operator is the list of its coefficients, from order 0 up. The candidates are products of the generators of the
equation, as in the heuristic of Risch and Norman.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from sage.all import SR, binomial, falling_factorial, gcd, lcm, prod
from sage.rings.polynomial.multi_polynomial import MPolynomial as Polynomial
from sage.structure.element import Expression

from .context import check_time
from .expressions import distinct, kind, product, total
from .generators import (
    Generators,
    irreducible_factors,
    normal,
)

Operator = Sequence[Expression]
#: A function, and the highest power of the variable that multiplies it.
Shape = tuple[Expression, int]
#: Coefficients by monomial, or by the index of a candidate.
Vector = dict[Polynomial, Polynomial]

_MOST_SHAPES = 48
_MOST_CANDIDATES = 400
_HIGHEST_DENOMINATOR = 24


class Span(NamedTuple):
    """The solutions among the combinations of some candidates."""

    #: For each side: weights of the sides up to it, the last being 1, and a solution for that combination.
    relations: list[tuple[list[Expression], Expression] | None]
    kernel: list[Expression]


def derivatives(y: Expression, t: Expression, count: int) -> list[Expression]:
    """Return a function and its derivatives, ``count`` in all."""
    found = [y]
    while len(found) < count:
        found.append(found[-1].diff(t))
    return found[:count]


def applied(L: Operator, y: Expression, t: Expression) -> Expression:
    """Apply an operator."""
    return total(a * dy for a, dy in zip(L, derivatives(y, t, len(L))))


def times_function(L: Operator, jet: Sequence[Expression]) -> list[Expression]:
    """Return the operator ``w -> L(g*w)``, given the derivatives of ``g``."""
    return [total(L[k] * binomial(k, i) * jet[k - i] for k in range(i, len(L))) for i in range(len(L))]


class _Echelon:
    """Vectors over the constants, with different leading monomials."""

    def __init__(self, generators: Generators, varying: Sequence[Polynomial]) -> None:
        self._relations = [r for r in generators.relations if not set(r.variables()) & set(varying)]
        self._rows: dict[Polynomial, tuple[Vector, Vector]] = {}

    def _combined(self, a: Polynomial, x: Vector, b: Polynomial, y: Vector) -> Vector:
        plain = not self._relations or a.is_constant() and b.is_constant()
        found = dict(x) if a == 1 else {key: a * c for key, c in x.items()}
        for key, c in y.items():
            found[key] = found[key] - b * c if key in found else -b * c
        return {key: r for key, c in found.items() if (r := c if plain else c.reduce(self._relations))}

    def added(self, image: Vector, history: Vector) -> Vector | None:
        """Add a vector. If it depends on the others, return the relation instead."""
        while image:
            check_time()
            lead = max(image)
            if lead not in self._rows:
                self._rows[lead] = image, history
                return None
            other, others = self._rows[lead]
            common = other[lead] if other[lead].is_constant() else other[lead].gcd(image[lead])
            a, b = other[lead] // common, image[lead] // common
            image, history = self._combined(a, image, b, other), self._combined(a, history, b, others)
            if a != 1 and not (content := gcd([*history.values(), *image.values()])).is_constant():
                image, history = ({key: c // content for key, c in x.items()} for x in (image, history))
        return history


def _images(
    L: Operator, sides: Sequence[Expression], shapes: Sequence[Shape], t: Expression
) -> tuple[Generators, list[tuple[Expression, Polynomial]]]:
    """Return the candidates, then a zero for each side, with the numerators of their images and of the sides."""
    operators = [times_function(L, derivatives(g, t, len(L)))[: degree + 1] for g, degree in shapes]
    generators = Generators([t, *itertools.chain(*operators), *sides])
    (x, _), *quotients = generators.quotients
    common = lcm([below for _, below in generators.quotients])
    entries = (generators.reduced(above * (common // below)) for above, below in quotients)
    found = []
    for (g, degree), operator in zip(shapes, operators):
        row = [next(entries) for _ in operator]
        for j in range(degree + 1):
            check_time()
            image = sum(int(falling_factorial(j, i)) * x ** (j - i) * p for i, p in enumerate(row[: j + 1]))
            found.append((j, g * t**j, image))
    found.sort(key=lambda candidate: candidate[0])
    return generators, [*((y, image) for _, y, image in found), *((SR(0), -side) for side in entries)]


def solve_in_span(L: Operator, sides: Sequence[Expression], shapes: Sequence[Shape], t: Expression) -> Span:
    """Solve for combinations of the sides, among the combinations of the shapes times powers of ``t``."""
    generators, images = _images(L, sides, shapes, t)
    varying, first = generators.varying(t), len(images) - len(sides)
    echelon = _Echelon(generators, varying)
    found = Span([], [])
    for k, (_, image) in enumerate(images):
        relation = echelon.added(generators.collected(image, varying), {k: generators.ring.one()})
        weights = {j: generators.expression(c) for j, c in (relation or {}).items()}
        y = total(c * images[j][0] for j, c in weights.items())
        if k < first:
            found.kernel.extend([y] if relation else [])
        elif relation is None:
            found.relations.append(None)
        else:
            mixture = [normal(weights.get(j, 0) / weights[k]) for j in range(first, k + 1)]
            found.relations.append((mixture, normal(y / weights[k])))
    return found


def solution_in_span(
    L: Operator, side: Expression, shapes: Sequence[Shape], t: Expression
) -> Expression | None:
    """Return a solution of ``L(y) = side`` among the combinations of the shapes times powers of ``t``."""
    relation = solve_in_span(L, [side], shapes, t).relations[0] if shapes else None
    return None if relation is None else relation[1]


def _inner_functions(generators: Generators, t: Expression) -> list[Expression]:
    """Return what the chain rule brings out of each generator."""
    found = []
    for x in generators.varying(t):
        sort, value = generators.generators[x]
        inner = value.operands()[0].diff(t) if sort in ("sin", "cos") else value.diff(t)
        found.append(inner / value if sort in ("power", "root") else inner)
    return found


def groups(f: Expression, t: Expression, L: Operator = ()) -> list[tuple[Expression, Expression]]:
    """Write ``f`` as a sum of products ``h*g``, where the ``h`` are powers that ``L`` cannot mix."""
    first = Generators([f, *L])
    generators = Generators([f, *L, *(x for x in _inner_functions(first, t) if x.has(t))])
    above, below = generators.shortest(generators.quotients[0])
    mixed = [p for quotient in generators.quotients[1:] for p in generators.shortest(quotient)]
    free = [
        x
        for x in generators.varying(t)
        if generators.generators[x].sort in ("power", "root")
        and len(generators.collected(below, [x])) == 1
        and not any(p.degree(x) > 0 for p in mixed)
    ]
    ((monomial, rest),) = generators.collected(below, free).items()
    return [
        (
            generators.expression(m) / generators.expression(monomial),
            generators.expression(c) / generators.factored(rest),
        )
        for m, c in generators.collected(above, free).items()
    ]


def monomials(e: Expression, t: Expression) -> list[tuple[Expression, Expression]]:
    """Write a function as a sum of products of a transcendental part and a rational function."""
    generators = Generators([e, t])
    above, below = generators.shortest(generators.quotients[0])
    functions = [x for x in generators.varying(t) if x != generators.quotients[1][0]]
    unit, found = irreducible_factors(below)
    special = prod((p**n for p, n in found if any(p.degree(x) > 0 for x in functions)), generators.ring.one())
    return [
        (
            generators.expression(m) / generators.factored(special),
            generators.expression(c) / generators.factored(below // special),
        )
        for m, c in generators.collected(above, functions).items()
    ]


def _family(atom: Expression, degree: int, t: Expression) -> list[Expression]:
    """Return the products of a function and of those in its derivative, up to a degree."""
    members = distinct([SR(1), atom, *(m for m, _ in monomials(atom.diff(t), t))])
    raised = [atom ** (degree + 1)] if kind(atom) in ("log", "arctan", "arcsin", "arcsinh") else []
    return distinct([*map(product, itertools.combinations_with_replacement(members, degree)), *raised])


def shapes_for(L: Operator, h: Expression, g: Expression, t: Expression, slack: int = 0) -> list[Shape]:
    """Return candidates for a solution of ``L(y) = h*g``, or none if there would be too many."""
    generators = Generators([g, t, *L])
    (above, below), x = generators.shortest(generators.quotients[0]), generators.quotients[1][0]
    varying, lead = generators.varying(t), generators.quotients[-1][0]
    singular = [p for p, _ in irreducible_factors(lead)[1] if any(p.degree(y) > 0 for y in varying)]
    below = prod(
        (p**n for p, n in irreducible_factors(below)[1] if any(p.degree(y) > 0 for y in varying)),
        generators.ring.one(),
    )
    extra = prod(singular, generators.ring.one())
    bounds = [above * extra, below * extra]

    def degree(*variables: Polynomial) -> int:
        return max(slack, *(m.degree() for p in bounds for m in generators.collected(p, variables)))

    families = []
    for s, c in generators.wave_pairs():
        if s in varying:
            waves = [s**i * c**j for i in (0, 1) for j in range(degree(s, c) + 1 - i)]
            families.append([generators.expression(wave) for wave in waves])
    for y in varying:
        sort, value = generators.generators[y]
        if sort == "atom" and y != x:
            families.append(_family(value, degree(y), t))
        elif sort in ("power", "root"):
            orders = [r.degree(y) - 1 for r in generators.relations if r.lm().variables() == (y,)]
            families.append([value**j for j in range(-slack * (not orders), min(orders or [degree(y)]) + 1)])
    count, top = prod(map(len, families)), degree(x) + len(L) - 1
    if count > _MOST_SHAPES or count * top > _MOST_CANDIDATES or below.degree(x) > _HIGHEST_DENOMINATOR:
        return []
    head = h / generators.factored(below * extra)
    return [(head * m, top) for m in distinct(map(product, itertools.product(*families)))]


def guessed_combinations(
    L: Operator, sides: Sequence[Expression], t: Expression
) -> list[tuple[list[Expression], Expression] | None]:
    """Return the ``relations`` of a :class:`Span`, among the candidates of all the sides."""
    shapes: dict[str, Shape] = {}
    for h, g in (group for side in sides if not side.is_trivial_zero() for group in groups(side, t, L)):
        for shape, degree in shapes_for(L, h, g, t):
            shapes[str(shape)] = shape, max(degree, shapes.get(str(shape), (shape, 0))[1])
    if sum(degree + 1 for _, degree in shapes.values()) > _MOST_CANDIDATES:
        return [None] * len(sides)
    return solve_in_span(L, sides, list(shapes.values()), t).relations


def guessed_solution(L: Operator, f: Expression, t: Expression) -> tuple[Expression, Expression]:
    """Return ``y`` and ``rest`` with ``L(y) + rest = f``. The coefficients of ``L`` have no denominators."""
    found, rest = SR(0), SR(0)
    for h, g in groups(f, t, L):
        y = solution_in_span(L, h * g, shapes_for(L, h, g, t), t)
        found, rest = (found, rest + h * g) if y is None else (found + y, rest)
    return found, rest
