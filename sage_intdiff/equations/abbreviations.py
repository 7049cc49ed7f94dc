r"""
Shorter formulas: names for long constants, or decimals for all of them
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, lru_cache
from itertools import count, islice

from sage.all import SR, ZZ, ComplexField, I
from sage.rings.complex_mpfr import ComplexNumber
from sage.structure.element import Expression
from sage.symbolic.function import BuiltinFunction, SymbolicFunction
from sage.symbolic.integration.integral import definite_integral
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from ..elementary.expressions import contains, parts
from ..notation.printing import written
from ..notation.roots import Shared, root_part
from ..notation.syntax import Node, split, walk

# Lengths in characters: of formulas that need no names, of a constant that needs none, and of one whose
# exact value is still worth printing.
_READABLE, _SHORT, _PRINTABLE = 400, 30, 200
_PARTS_PER_CHARACTER = 5
_MOST_DECIMALS, _DIGITS, _LONG = 12, 8, 60
_MOST_BITS = 1 << 15

Change = Callable[[Expression], Expression]


def _is_longer(expression: Expression, length: int) -> bool:
    # Printing roots is slow, and a count of the parts mostly decides.
    most = _PARTS_PER_CHARACTER * length
    return len(list(islice(parts(expression), most))) == most or len(str(expression)) > length


def _has_root(expression: Expression) -> bool:
    return any(part.operator() is root_part for part in parts(expression))


def _has_function(expression: Expression) -> bool:
    head = expression.operator()
    if isinstance(head, (SymbolicFunction, FDerivativeOperator)):
        return True
    return head is not root_part and any(map(_has_function, expression.operands()))


def _is_constant(expression: Expression, parameters: Collection[str]) -> bool:
    return all(str(x) in parameters for x in expression.variables()) and not _has_function(expression)


def _with_constants(expression: Expression, change: Change, parameters: Collection[str]) -> Expression:
    """Change the largest constant parts of an expression."""
    if _is_constant(expression, parameters):
        return change(expression)
    head, operands = expression.operator(), expression.operands()

    def changed(operand: Expression) -> Expression:
        return _with_constants(operand, change, parameters)

    if head in (add_vararg, mul_vararg):
        flags = [_is_constant(x, parameters) for x in operands]
        constants = [x for x, flag in zip(operands, flags) if flag]
        others = [changed(x) for x, flag in zip(operands, flags) if not flag]
        return head(*([change(head(*constants))] if constants else []), *others)
    if head is operator.pow:
        return changed(operands[0]) ** (operands[1] if operands[1].is_numeric() else changed(operands[1]))
    if head is definite_integral:
        return head(changed(operands[0]), *operands[1:], hold=True)
    if isinstance(head, BuiltinFunction):
        return head(
            *[x.operands() if x.operator() is tuple else x for x in operands[:-1]], changed(operands[-1])
        )
    return expression


@lru_cache(maxsize=2048)
def _value(key: Shared, bits: int) -> ComplexNumber:
    """Evaluate a constant. Long ones repeat the same roots hundreds of times."""
    constant, field = key.expression, ComplexField(bits)
    head = constant.operator()
    if head not in (add_vararg, mul_vararg, operator.pow) and head is not root_part:
        return field(constant.n(bits))
    operands = [_value(Shared(operand), bits) for operand in constant.operands()]
    if head is root_part:
        return field(root_part._evalf_(*operands, parent=field))
    exponent = constant.operands()[1] if head is operator.pow else None
    return operands[0] ** ZZ(exponent) if exponent is not None and exponent.is_integer() else head(*operands)


def decimal(constant: Expression, digits: int) -> Expression:
    """Return a constant to this many digits, however much cancels in it."""
    bits, previous = 4 * digits + 64, None
    while bits <= _MOST_BITS:
        value = _value(Shared(constant), bits)
        if value and previous is not None and abs(value - previous) * 10 ** (digits + 2) <= abs(value):
            real, imaginary = (
                SR(x.n(digits=digits) if abs(x) * 10 ** (digits + 2) > abs(value) else 0)
                for x in (value.real(), value.imag())
            )
            return real + imaginary * I
        bits, previous = 3 * bits, value
    return SR(0)


def with_decimals(expression: Expression, digits: int) -> Expression:
    """Return an expression with decimals for its constants, apart from small integers and exponents."""
    return _with_constants(
        expression, lambda x: x if x.is_integer() and abs(x) < 10**digits else decimal(x, digits), ()
    )


def with_rounded_roots(expression: Expression) -> Expression:
    """Return an expression with long decimals for its constants with roots, which are slow to evaluate."""
    return _with_constants(expression, lambda x: decimal(x, _LONG) if _has_root(x) else x, ())


def equals_sign(exact: bool, typeset: bool) -> str:
    """Return the sign between the two sides of a line."""
    return ((r" &\approx ", " &= ") if typeset else (" ~ ", " = "))[exact]


def _substituted(node: Node, values: dict[Expression, Expression]) -> Node:
    if node[0] == "value":
        return ("value", node[1].subs(values))
    head, children = split(node)
    return (*head, *(_substituted(child, values) for child in children))


class Abbreviations:
    """Formulas, as ``trees``, in which names stand for long constants."""

    def __init__(self, trees: Sequence[Node], parameters: Collection[str], taken: Collection[str]) -> None:
        self._parameters = parameters
        self._names = (name for k in count(1) if (name := f"K{k}") not in taken)
        self._values: dict[str, tuple[Expression, Expression]] = {}
        self.trees = list(trees)
        is_long = any(node[0] == "value" and _is_longer(node[1], _READABLE) for node in walk(*trees))
        if is_long or sum(len(written(tree)) for tree in trees) > _READABLE:
            self.trees = [self._shortened(tree) for tree in trees]
            while parameters and self._name_common_part():
                pass
        has_integral = any(node[0] == "value" and contains(node[1], "integrate") for node in walk(*trees))
        decimal_count = sum(not exact for _, _, exact in self._shown)
        #: Whether the trees have decimals, which read better than dozens of names for them.
        self.is_rounded = decimal_count > _MOST_DECIMALS and not (parameters or has_integral)
        if self.is_rounded:
            decimals = {name: SR(value.n(100).n(digits=_DIGITS)) for name, value, _ in self._shown}
            self.trees, self._shown = [_substituted(tree, decimals) for tree in self.trees], []

    @cached_property
    def _shown(self) -> list[tuple[Expression, Expression, bool]]:
        pairs = [(name, value, self._is_exact(value)) for name, value in self._values.values()]
        return [(name, value if exact else decimal(value, 15), exact) for name, value, exact in pairs]

    def _shortened(self, node: Node) -> Node:
        if node[0] == "value":
            return ("value", _with_constants(node[1], self._named, self._parameters))
        head, children = split(node)
        return (*head, *map(self._shortened, children))

    def _named(self, constant: Expression) -> Expression:
        if not _has_root(constant) and not _is_longer(constant, _SHORT):
            return constant
        for name, value in self._values.values():
            for sign in (1, -1):
                if (constant - sign * value).is_trivial_zero():
                    return sign * name
        name = SR.symbol(next(self._names))
        self._values[str(name)] = name, constant
        return name

    def _is_exact(self, value: Expression) -> bool:
        return bool(value.variables()) or not _has_root(value) and not _is_longer(value, _PRINTABLE)

    def _name_common_part(self) -> bool:
        """Name the repeated part of the definitions that saves most, if any."""
        exact = {key: pair for key, pair in self._values.items() if self._is_exact(pair[1])}
        texts = [(str(part), part) for _, value in exact.values() for part in parts(value)]
        counts = Counter(text for text, _ in texts if len(text) >= _SHORT // 2)
        best = max(counts, key=lambda text: (counts[text] - 1) * len(text), default=None)
        if best is None or counts[best] == 1:
            return False
        common = dict(texts)[best]
        name = next((name for name, value in exact.values() if str(value) == best), None)
        if name is None:
            name = SR.symbol(next(self._names))
            self._values[str(name)] = name, common
        changed = {key: (x, value.subs({common: name})) for key, (x, value) in exact.items() if x is not name}
        self._values.update(changed)
        return any(value.has(name) for _, value in changed.values())

    def definitions(self, typeset: bool) -> list[str]:
        """Return a line for each name. A constant that is too long to print is given by its first digits."""
        return [
            equals_sign(exact, typeset).join(written(("value", x), typeset) for x in pair)
            for *pair, exact in self._shown
        ]
