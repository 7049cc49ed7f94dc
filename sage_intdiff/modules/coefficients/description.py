r"""
Finding the generators of a differential field

The field is one of rational functions, so that its zero test is exact. Its generators are the variables, the
parameters, the derivatives of named functions, and `e^f` and `\tan(g/2)` for bases of the groups that the
exponents and the angles generate. The last two kinds are algebraically independent by the theorems of Lindemann
and Weierstrass and of Ax.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import permutations, product
from operator import ge
from typing import TYPE_CHECKING, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics

from ...errors import UnsupportedError
from ...notation.printing import quote
from ...notation.symbolic import from_symbolic, sorted_roots, to_symbolic
from ...notation.syntax import ONE, Node, Sides, free_symbols, split, walk
from .element import Coefficient, Encoded
from .lattices import lattice_basis, multiple_of_pi, multipliers

if TYPE_CHECKING:
    from .field import DifferentialField

E: Node = ("constant", "e")
PI: Node = ("constant", "pi")
CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
HYPERBOLIC = tuple(name + "h" for name in CIRCULAR)

#: A named function, the orders of one of its derivatives, and the value of that.
Relation = tuple[str, tuple[int, ...], Node]


class Description(NamedTuple):
    """A differential field in plain values, which are its stored form. ``number`` generates its algebraic numbers."""

    variables: tuple[str, ...]
    parameters: tuple[str, ...] = ()
    number: Node | None = None
    functions: tuple[tuple[str, tuple[str, ...]], ...] = ()
    exponents: tuple[Encoded, ...] = ()
    angles: tuple[Encoded, ...] = ()
    relations: tuple[Relation, ...] = ()


def evaluated(node: Node) -> Node:
    """Return a tree in which derivatives and substitutions are carried out."""
    try:
        return from_symbolic(to_symbolic(node))
    except ZeroDivisionError:
        raise ValueError(f"division by zero in {quote(node)}") from None


def function_parts(node: Node) -> tuple[str, tuple[int, ...], tuple[Node, ...]] | None:
    """Return the name, the orders and the arguments of a node that is a named function."""
    if node[0] not in ("function", "partial"):
        return None
    return node[1], node[2] if node[0] == "partial" else (node[2],), node[3:]


def is_irrational(node: Node) -> bool:
    """Tell whether a node is an algebraic number that takes more than rational arithmetic to write."""
    if node[0] != "pow":
        return node[0] == "algebraic" or node == ("constant", "I")
    numeric = all(x[0] in ("number", "add", "mul", "pow") or is_irrational(x) for x in walk(node[1]))
    powers = all(x[2][0] == "number" for x in walk(node) if x[0] == "pow")
    return numeric and powers and node[2][2] != 1


def _irrationals(node: Node) -> Iterator[Node]:
    if is_irrational(node):
        yield node
    else:
        for child in split(node)[1]:
            yield from _irrationals(child)


def _primitive_number(trees: Iterable[Node]) -> Node | None:
    numbers = [
        QQbar(to_symbolic(node))
        for node in sorted({x for tree in trees for x in _irrationals(tree)}, key=str)
    ]
    if not numbers:
        return None
    field, _, embedding = number_field_elements_from_algebraics(numbers, minimal=True)
    if field.degree() == 1:
        return None
    root = QQbar(embedding(field.gen()))
    if field.degree() == 2:
        root = QQbar(ZZ(field.discriminant()).squarefree_part()).sqrt()
    polynomial = root.minpoly()
    return ("algebraic", " ".join(map(str, polynomial.list())), sorted_roots(polynomial).index(root))


def argument_variables(trees: Iterable[Node], variables: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """Return the variables of each named function, which must be the same wherever it occurs."""
    found: dict[str, tuple[str, ...]] = {}
    for node in walk(*trees):
        if parts := function_parts(node):
            inside = [free_symbols(argument) & set(variables) for argument in parts[2]]
            names = tuple(min(x) for x in inside if len(x) == 1)
            if len(set(names)) != len(inside):
                raise UnsupportedError(f"each argument in {quote(node)} must be a variable plus a constant")
            if found.setdefault(parts[0], names) != names:
                raise ValueError(
                    f"{parts[0]} occurs as a function of ({', '.join(found[parts[0]])}) and of ({', '.join(names)})"
                )
    return found


def rational_description(
    variables: Sequence[str], trees: Sequence[Node], unknowns: Sequence[str] = ()
) -> Description:
    """Describe the field of the rational functions in the symbols and named functions of some trees."""
    parameters = set().union(*map(free_symbols, trees)) - set(variables)
    parameters |= {"pi"} if PI in walk(*trees) else set()
    functions = sorted(x for x in argument_variables(trees, variables).items() if x[0] not in unknowns)
    return Description(
        tuple(variables), tuple(sorted(parameters)), _primitive_number(trees), tuple(functions)
    )


def _argument(rational: DifferentialField, node: Node, argument: Node) -> Coefficient:
    try:
        value = rational._value(argument)
    except ValueError:
        raise UnsupportedError(
            f"the argument in {quote(node)} must be rational in the variables, parameters and named functions"
        ) from None
    if not rational._is_real(value):
        raise UnsupportedError(f"the argument in {quote(node)} must have real coefficients")
    return value


def _with_differences(
    values: Iterable[Coefficient], shifts: Sequence[tuple[str, Coefficient]]
) -> list[Coefficient]:
    """Return generators of the least group that holds the values, and that the shifts take to itself."""
    found = list(dict.fromkeys(values))
    for x in found:
        for variable, amount in shifts:
            field = x.parent()
            named = [field._atom(field._atoms[i]) for i in x._slots() if field._atoms[i][0] == "function"]
            if any(y._derived(variable) for y in (field._polynomial(x._parts()[1]), *named)):
                raise UnsupportedError(
                    f"with a delay in {variable}, the argument {x} must be a polynomial in it"
                )
            difference = field._shifted(x, variable, amount) - x
            if difference and difference not in found:
                found.append(difference)
    return found


def _angle_basis(rational: DifferentialField, angles: Sequence[Coefficient]) -> list[Coefficient]:
    if "pi" not in rational._description.parameters:
        return lattice_basis(angles)
    pi = rational._symbol("pi")
    basis = lattice_basis([x - multiple_of_pi(x) * pi for x in angles])
    if any(2 * multiple_of_pi(x) not in ZZ for x in angles) or multipliers(pi, basis) is not None:
        listed = ", ".join(map(str, angles))
        raise UnsupportedError(
            f"a phase must be a multiple of pi/2 if it is a fraction of pi; the angles are {listed}"
        )
    return basis


def _relation(sides: Sides, arguments: Mapping[str, Sequence[str]]) -> Relation:
    parts = function_parts(sides[0])
    if parts is None or parts[0] not in arguments:
        raise ValueError(
            f"the left side of a relation must be a derivative of a named function, not {quote(sides[0])}"
        )
    for node in walk(*sides):
        inner = function_parts(node)
        if inner and (inner[0] not in arguments or any(x[0] != "symbol" for x in inner[2])):
            raise UnsupportedError(f"a relation can hold neither unknowns nor delays, but has {quote(node)}")
    return parts[0], parts[1], sides[1]


def _check_relations(description: Description) -> None:
    """Refuse relations unless each gives the highest derivative, in one ranking, of a function of its own."""
    arguments, solved = dict(description.functions), [name for name, _, _ in description.relations]
    pairs = []
    for name, orders, value in description.relations:
        if solved.count(name) > 1:
            raise UnsupportedError(f"there may be one relation for each function, but {name} has more")
        if free_symbols(value) & set(description.variables) - set(arguments[name]):
            raise ValueError(f"the relation for {name} has a variable that {name} does not depend on")
        lower = (parts[:2] for parts in map(function_parts, walk(value)) if parts and parts[0] in solved)
        pairs += [((name, orders), other) for other in lower]

    def is_ranking(variables: Sequence[str], graded: bool, sign: int) -> bool:
        def rank(name: str, orders: Sequence[int]) -> tuple[int, ...]:
            by_variable = dict(zip(arguments[name], orders))
            return (
                graded * sum(orders),
                *(by_variable.get(x, 0) for x in variables),
                sign * solved.index(name),
            )

        return all(rank(*high) > rank(*low) for high, low in pairs)

    if not any(is_ranking(*x) for x in product(permutations(description.variables), (False, True), (1, -1))):
        raise UnsupportedError(
            "each relation must be solved for its highest derivative, as in u_t = u*u_x - u_xxx"
        )


def full_description(
    rational: DifferentialField,
    trees: Sequence[Node],
    relations: Sequence[Sides] = (),
    shifts: Sequence[tuple[str, Coefficient]] = (),
) -> Description:
    """Describe the extension of a field of rational functions that holds all coefficients in some trees."""
    exponents: list[Coefficient] = []
    angles: list[Coefficient] = []
    for node in walk(*trees):
        if node[0] == "pow" and node[1] == E:
            exponents.append(_argument(rational, node, node[2]))
        elif node[0] == "call" and node[1] in CIRCULAR + HYPERBOLIC:
            (angles if node[1] in CIRCULAR else exponents).append(_argument(rational, node, node[2]))
    if sum(node == E for node in walk(*trees)) > sum(node[:2] == ("pow", E) for node in walk(*trees)):
        exponents.append(rational._value(ONE))
    arguments = rational._arguments
    description = rational._description._replace(
        exponents=tuple(x._encoded() for x in lattice_basis(_with_differences(exponents, shifts))),
        angles=tuple(x._encoded() for x in _angle_basis(rational, _with_differences(angles, shifts))),
        relations=tuple(_relation(sides, arguments) for sides in relations),
    )
    _check_relations(description)
    inside = [(x, rational._atoms[i]) for x in exponents + angles for i in x._slots()]
    for (x, atom), (name, orders, _) in product(inside, description.relations):
        if atom[:2] == ("function", name) and all(map(ge, atom[2], orders)):
            raise UnsupportedError(
                f"the argument {x} has a derivative that a relation gives; put in its value"
            )
    return description
