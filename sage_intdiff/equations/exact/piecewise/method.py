r"""
Solutions that are smooth between the breaks of the data

Each unknown is `w_0 + \sum H(t - c)\,w_c`, with one smooth `w_c` for each break `c`. The factors of each step
give equations for these, and those of each impulse give conditions at `c`. Where only the right sides have
breaks, each `w_c` solves an initial problem of its own.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

from sage.all import SR, dirac_delta, heaviside, oo
from sage.structure.element import Expression

from ....elementary.context import attempt, current
from ....elementary.expressions import contains
from ....elementary.generators import shortest
from ....elementary.intervals import Interval, compare
from ....elementary.readable import readable
from ....elementary.signs import is_zero
from ....errors import UnsupportedError
from ....notation.statement import Statement
from ....notation.symbolic import plain, to_symbolic
from ....notation.syntax import (
    ZERO,
    Node,
    free_symbols,
    fresh_name,
    function_names,
    total,
    walk,
    with_values,
)
from ..answer import Answer, Solver
from ..kinks import by_pieces, is_impulse, is_kink, times, with_plain_kinks
from ..points import is_infinite, ordered, position, variables_of
from ..rewriting import changed, differences, recording, within
from ..verification import checked
from .breaks import Breaks
from .calculus import STEP, Calculus

_ENTIRE = ("exp", "sin", "cos", "sinh", "cosh", "erf", "erfc")


class _Block(NamedTuple):
    """Trees that must vanish, the unknowns that they are for, and the point from which they are solved."""

    trees: list[Node]
    unknowns: list[str]
    start: Node | None


def applies(statement: Statement) -> bool:
    """Tell whether a kink or an impulse occurs, in a problem with finite points."""
    variables, trees = variables_of(statement), differences(statement)
    plain_trees = [with_plain_kinks(tree, variables) for tree in trees]
    found = any(is_kink(node) or is_impulse(node) for node in walk(*plain_trees))
    return found and not is_infinite(*trees) and not statement.history


class _Pieces:
    """The smooth equations of a statement. With ``impulses``, its solutions may have impulses too."""

    def __init__(self, statement: Statement, impulses: bool) -> None:
        self.statement, self.breaks = statement, Breaks(statement)
        trees, t = differences(statement), ("symbol", statement.variable)
        # A first pass, without unknowns, finds the places.
        for tree in trees:
            Calculus(self.breaks, {}).split(tree)
        self.places = range(len(self.breaks.places))
        kinds = [(place, kind) for place in self.places for kind in (STEP, 0)[: 1 + impulses]]
        taken = statement.names() | variables_of(statement)
        self.parts = {
            name: {key: fresh_name(f"w{j}x{k}", taken) for k, key in enumerate(kinds)}
            for j, name in enumerate(statement.unknowns)
        }
        self.calculus = calculus = Calculus(self.breaks, self.parts, self._given_impulses(trees))
        blocks = {
            key: _Block([], [p[key] for p in self.parts.values()], calculus.point(key[0])) for key in kinds
        }
        self.base = _Block([], list(statement.unknowns), statement.base_point)
        for (_, kind), block in blocks.items():
            block.trees.extend(("function", name, 1, t) for name in block.unknowns if kind != STEP)
        for tree in trees:
            self._distribute(tree, blocks)
        self.blocks = [*blocks.values(), self.base]

    def _given_impulses(self, trees: Sequence[Node]) -> list[int]:
        given = [Calculus(self.breaks, {}).split(node) for node in walk(*trees) if is_impulse(node)]
        return [jumps[0].place for terms in given for jumps, _ in terms]

    def _distribute(self, tree: Node, blocks: Mapping[tuple[int, int], _Block]) -> None:
        impulses: dict[int, dict[int, Node]] = {}
        for jumps, body in self.calculus.split(tree):
            if not jumps:
                self.base.trees.append(body)
            elif jumps[0].order == STEP:
                blocks[jumps[0].place, STEP].trees.append(body)
            else:
                impulses.setdefault(jumps[0].place, {})[jumps[0].order] = body
        for place, bodies in impulses.items():
            steps = blocks[place, STEP]
            for weight in self.calculus.weights(bodies, self.statement.variable, place):
                alone = not set(function_names(weight)) & set(steps.unknowns)
                (blocks.get((place, 0), steps) if alone else steps).trees.append(weight)

    def is_continued(self) -> bool:
        """Tell whether a function with singular points is continued past its own piece, to cancel later."""
        variables = self.breaks.variables
        found = [_singular_terms(block.trees, variables) for block in self.blocks]
        return sum(map(len, found)) > len(set().union(*found))

    def tree(self, name: str, values: Mapping[str, Node]) -> Node:
        """Return an unknown, from the ``values`` of its parts."""
        t, places = SR.symbol(self.statement.variable), self.breaks.places
        order = sorted(self.parts[name], key=lambda key: position(places[key[0]]))
        terms = [values[name]] if not _is_zero(values[name]) else []
        for place, kind in order:
            if not _is_zero(value := values[self.parts[name][place, kind]]):
                jump = (heaviside if kind == STEP else dirac_delta)(t - places[place])
                terms.append(times(jump, _short(value, t)))
        return total(terms)

    def tree_by_pieces(self, name: str, values: Mapping[str, Node]) -> Node:
        """Return an unknown with one formula for each piece, none of which is used outside it."""
        t, places = SR.symbol(self.statement.variable), self.breaks.places
        chain = ordered(places)
        formulas = [to_symbolic(values[name])]
        for point in chain:
            step = to_symbolic(values[self.parts[name][self.breaks.index(point), STEP]])
            formulas.append((formulas[-1] + step).expand())
        if any(node[0] == "integral" for x in formulas for node in walk(plain(("value", x)))):
            raise UnsupportedError("an integral without a closed form would be continued past its piece")
        return by_pieces(formulas, chain, t)


def _short(tree: Node, t: Expression) -> Node:
    """Factor a polynomial, since the one that a step brings mostly vanishes at its place."""
    if any(node[0] in ("integral", "function") for node in walk(tree)) or not (
        x := to_symbolic(tree)
    ).is_polynomial(t):
        return tree
    with attempt():
        return ("value", shortest(readable(x, t), x))
    return tree


def _is_zero(tree: Node) -> bool:
    return bool(to_symbolic(tree).is_trivial_zero())


def _singular_terms(trees: Iterable[Node], variables: Collection[str]) -> set[Node]:
    """Return the explicit functions of one variable that are not entire."""

    def is_singular(node: Node) -> bool:
        if node[0] == "pow":
            natural = node[2][0] == "number" and node[2][1] >= 0 and node[2][2] == 1
            return not natural and bool(free_symbols(node[1]) & {*variables})
        return node[0] == "call" and node[1] not in _ENTIRE

    nodes = walk(*trees)
    return {x for x in nodes if is_singular(x) and len(free_symbols(x) & {*variables}) == 1}


class _RootsAsData(UnsupportedError):
    """A solved part has rates that are no radicals, and another part needs it."""


class _Solved(NamedTuple):
    """The ``values`` of all parts, or ``None``, and the answers that they come from."""

    values: dict[str, Node] | None
    answers: list[Answer]
    #: The unknowns of each answer.
    unknowns: list[tuple[str, ...]]


def _needed(blocks: Sequence[_Block], first: _Block) -> list[_Block]:
    """Return a block with those whose unknowns it needs, directly or not."""
    chosen = [first]
    for block in chosen:
        names = set(function_names(*block.trees))
        chosen += [other for other in blocks if other not in chosen and names & set(other.unknowns)]
    return [block for block in blocks if block in chosen]


def _joint(statement: Statement, blocks: Sequence[_Block], values: Mapping[str, Node]) -> Statement:
    trees = [tree for block in blocks for tree in block.trees]
    needed = {name: values[name] for name in function_names(*trees) if name in values}
    if any(node[0] == "value" and contains(node[1], "root_part") for node in walk(*needed.values())):
        raise _RootsAsData("as data, roots without radicals would need a large number field")
    known = {name: plain(value) for name, value in needed.items()}
    return statement._replace(
        equations=tuple((with_values(tree, known, statement.variable), ZERO) for tree in trees),
        unknowns=tuple(name for block in blocks for name in block.unknowns),
        base_point=blocks[-1].start,
        interval=None,
    )


def _in_turn(statement: Statement, blocks: Sequence[_Block], solver: Solver) -> _Solved:
    """Solve the blocks one after the other while their solutions are unique, and the rest together."""
    values: dict[str, Node] = {}
    answers, unknowns, pending = [], [], list(blocks)
    while pending:
        chosen = min((_needed(pending, block) for block in pending), key=len)
        part = _joint(statement, chosen, values)
        answer = solver(part)
        if (answer.constants or answer.functions) and len(chosen) < len(pending):
            chosen = pending
            part = _joint(statement, chosen, values)
            answer = solver(part)
        answers.append(answer)
        unknowns.append(part.unknowns)
        if answer.trees is None:
            return _Solved(None, answers, unknowns)
        values.update(zip(part.unknowns, answer.trees))
        pending = [block for block in pending if block not in chosen]
    return _Solved(values, answers, unknowns)


def _vanishes(tree: Node, statement: Statement, solver: Solver) -> bool:
    """Tell whether a number, which may hold integrals of the inputs, is 0."""
    if all(node[0] != "integral" for node in walk(tree)):
        return is_zero(to_symbolic(tree))
    name = statement.unknowns[0]
    equation = (("function", name, 0, ("symbol", statement.variable)), tree)
    trees = solver(statement._replace(equations=(equation,), unknowns=(name,), interval=None)).trees
    return trees is not None and _is_zero(trees[0])


def _check_doubts(pieces: _Pieces, values: Mapping[str, Node], solver: Solver) -> None:
    """Refuse if the limits from the left and from the right differ where one was used for the other."""
    statement, stated = pieces.statement, {tree for block in pieces.blocks for tree in block.trees}
    for doubt in dict.fromkeys(pieces.calculus.doubts):
        known = {name: plain(values[name]) for name in function_names(doubt) if name in values}
        if doubt not in stated and not _vanishes(
            with_values(doubt, known, statement.variable), statement, solver
        ):
            raise UnsupportedError("a value is taken, or an impulse acts, exactly where a function jumps")


def _solved(pieces: _Pieces, solver: Solver) -> _Solved:
    try:
        return _in_turn(pieces.statement, pieces.blocks, solver)
    except _RootsAsData:
        # With integrals of such parts the constants swell beyond reading, and take long.
        if len(pieces.places) > 1 or any(node[0] == "integral" for node in walk(*pieces.base.trees)):
            raise
    except UnsupportedError:
        if not set(function_names(*pieces.base.trees)) & {x for b in pieces.blocks[:-1] for x in b.unknowns}:
            raise
    # A method may take the whole system where it cannot take the formulas of the first blocks as data.
    part = _joint(pieces.statement, pieces.blocks, {})
    answer = solver(part)
    values = dict(zip(part.unknowns, answer.trees)) if answer.trees else None
    return _Solved(values, [answer], [part.unknowns])


def _reach(pieces: _Pieces, solved: _Solved) -> list[Expression]:
    """Return the ends of the interval on which the formulas of all parts hold."""
    low, high = SR(-oo), SR(oo)
    for answer, unknowns in zip(solved.answers, solved.unknowns):
        a, b = answer.interval or (SR(-oo), SR(oo))
        low = a if pieces.statement.unknowns[0] in unknowns else low
        high = b if compare(b, high) < 0 else high
        starts = [x.start for x in pieces.blocks[:-1] if x.start and x.unknowns[0] in unknowns]
        if any(compare(a, to_symbolic(start)) > 0 for start in starts):
            raise UnsupportedError("the formula of a piece does not reach its break")
    return [low, high]


def _check_continued(pieces: _Pieces, answer: Answer, solver: Solver) -> None:
    """Check numerically, across all breaks, formulas in which continued branches have cancelled."""
    breaks, t = pieces.breaks, SR.symbol(pieces.statement.variable)
    chain = ordered(breaks.places)
    last = [to_symbolic(tree).subs({heaviside(t - c): 1 for c in chain}) for tree in answer.trees or ()]
    low = ordered([*breaks.points, chain[0] - 1 if breaks.low.is_infinity() else breaks.low])[0]
    high = ordered([*breaks.points, chain[-1] + 1 if breaks.high.is_infinity() else breaks.high])[-1]
    sample = answer._replace(interval=(low, high), positive=current().positive)
    if not all(map(Interval(t, chain[-1], breaks.high).is_analytic, last)) or not checked(
        pieces.statement, sample, solver
    ):
        raise UnsupportedError("the formulas of the pieces do not fit together")


def _answer(pieces: _Pieces, solved: _Solved, solver: Solver) -> Answer:
    statement, breaks, answers = pieces.statement, pieces.breaks, solved.answers
    continued, trees = pieces.is_continued(), None
    if solved.values is not None:
        _check_doubts(pieces, solved.values, solver)
        tree = pieces.tree_by_pieces if continued else pieces.tree
        trees = [tree(name, solved.values) for name in statement.unknowns]
    elif continued or pieces.calculus.doubts or statement.unknowns[0] not in solved.unknowns[-1]:
        raise UnsupportedError("no solution that is smooth between the breaks was found")
    notes = [f"starting just before the impulse at {breaks.places[k]}" for k in pieces.calculus.starts]
    answer = answers[-1]._replace(
        trees=trees,
        complete=all(x.complete for x in answers),
        conditions=reduce(add, [x.conditions for x in answers]),
        domain=", ".join(["the whole line", *notes]) if notes else "",
        interval=None,
        proved=all(x.proved for x in answers),
    )
    low, high = _reach(pieces, solved)
    if continued:
        _check_continued(pieces, answer, solver)
    answer = within(answer, statement.variable, (low, SR(oo) if continued else high), strict=True)
    return within(answer, statement.variable, (breaks.low, breaks.high)) if breaks.is_cut else answer


@recording
def solve(statement: Statement, solver: Solver) -> Answer:
    """Solve for the smooth parts and put them together. If no function will do, allow impulses."""
    variables = variables_of(statement)
    statement = changed(statement, lambda x: with_plain_kinks(x, variables))
    pieces = _Pieces(statement, False)
    solved = _solved(pieces, solver)
    if solved.values is None and solved.answers[-1].complete and pieces.places and not pieces.is_continued():
        pieces = _Pieces(statement, True)
        solved = _solved(pieces, solver)
    return _answer(pieces, solved, solver)
