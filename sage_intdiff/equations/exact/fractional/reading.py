r"""
The Laplace transform of a tree

The transform is taken in the distance `x` from the start of the Abel integrals, which may lie to the left
or to the right. If their kernels have a factor `e^{-c x}`, all functions are first multiplied by `e^{c x}`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Optional

from sage.all import SR, exp
from sage.structure.element import Element, Expression
from sage.symbolic.operators import add_vararg

from ....elementary.intervals import whole_line
from ....elementary.kernels import separated
from ....errors import UnsupportedError
from ....notation.printing import quote
from ....notation.statement import Statement
from ....notation.symbolic import from_symbolic, to_symbolic
from ....notation.syntax import Node, free_symbols, function_names, product, walk
from ..monomials import monomials
from ..points import real_sign
from ..rewriting import linear_terms
from .images import Image, Transforms


class Key(NamedTuple):
    """What an image multiplies: the transform of an ``'unknown'`` or a ``'given'`` tree, or a number."""

    #: A number is ``'free'`` if it depends on the unknowns, and else ``'data'``.
    kind: str
    node: Node


#: The key ``None`` stands for 1.
Linear = dict[Optional[Key], Image]
Combination = dict[Optional[Key], Element]


class Frame(NamedTuple):
    """The variable is ``start + direction*x``, and ``damping`` is the `c` of the kernels."""

    start: Expression
    direction: int
    damping: Expression


def singular_factors(integral: Node) -> Iterator[Node]:
    """Yield the bases that have a fractional power in a Volterra kernel, and hold both of its variables."""
    ends = {end[1] for end in integral[3:] if end[0] == "symbol"}
    for node in walk(integral[2]):
        if node[:2] == ("call", "sqrt") or node[0] == "pow" and not _is_integer(node[2]):
            base = node[1] if node[0] == "pow" else node[2]
            if integral[1] in free_symbols(base) and ends & free_symbols(base):
                yield base


def _is_integer(node: Node) -> bool:
    return not function_names(node) and bool(to_symbolic(node).is_integer())


def abel_integrals(trees: Iterable[Node]) -> list[Node]:
    """Return the Volterra integrals whose kernel has a fractional power."""
    return [node for node in walk(*trees) if node[0] == "integral" and any(singular_factors(node))]


def frame_of(integral: Node, variable: str) -> Frame:
    """Return the frame that an Abel integral asks for."""
    _, name, body, lower, upper = integral
    end, start = (upper, lower) if upper[0] == "symbol" and upper[1] in free_symbols(body) else (lower, upper)
    if ("symbol", variable) == lower:
        end, start = lower, upper
    t, s, x = to_symbolic(end), SR.symbol(name), SR.symbol()
    slope = to_symbolic(next(singular_factors(integral))).diff(t).expand()
    if slope.has(t) or slope.has(s) or variable in free_symbols(start):
        raise UnsupportedError(f"the kernel of {quote(integral)} is no function of {t} - {s}")
    direction = real_sign(slope)
    kernels = [kernel.subs({s: t - direction * x}) for kernel, _ in linear_terms(body)]
    rates = [m.rate for kernel in kernels for m in monomials(kernel, x) if not m.power.is_integer()]
    return Frame(to_symbolic(start), direction, -rates[0] if rates else SR(0))


def added(terms: Iterable[tuple[Key | None, Image]]) -> Linear:
    """Add the images that have the same key."""
    result: Linear = {}
    for key, image in terms:
        result[key] = result[key] + image if key in result else image
    return {key: image for key, image in result.items() if image}


def times(linear: Linear, factor: Image) -> Linear:
    """Multiply all images by one."""
    return added((key, image * factor) for key, image in linear.items())


class Reader:
    """
    Transforms trees.

    Each derivative brings in a free number, the value at the start of what is differentiated. It is right
    exactly if the image of the derivative vanishes at infinity, so all these images are kept in
    ``derivatives``. A number that belongs to another point is in ``distant``, as values of functions.
    """

    def __init__(self, statement: Statement, maker: Transforms, frame: Frame) -> None:
        self.maker, self.frame, self.x = maker, frame, SR.symbol()
        self._unknowns, self.t = set(statement.unknowns), SR.symbol(statement.variable)
        self.derivatives: dict[Key, Linear] = {}
        self.distant: dict[Key, list[tuple[Linear, Expression]]] = {}
        self._slope = maker.power(1) - maker.power(0, maker.constant(frame.damping))

    def distance(self, point: Expression) -> Expression:
        """Return the `x` of a point."""
        return self.frame.direction * (point - self.frame.start)

    def _has_unknown(self, node: Node) -> bool:
        return bool(self._unknowns.intersection(function_names(node)))

    def explicit(self, function: Expression, t: Expression) -> Linear:
        """Return the transform of a function without unknowns."""
        terms: list[tuple[Key | None, Image]] = []
        rest = SR(0)
        function = function.subs({t: self.t})
        for term in parts.operands() if (parts := function.expand()).operator() is add_vararg else [parts]:
            moved = term.subs({self.t: self.frame.start + self.frame.direction * self.x})
            image = None if function_names(from_symbolic(term)) else self._image(moved)
            if image is None:
                rest += term
            else:
                terms.append((None, image))
        if not rest.is_trivial_zero():
            rest = (rest if terms else function) * exp(self.frame.damping * self.distance(self.t))
            terms.append((Key("given", from_symbolic(rest)), self.maker.one))
        return added(terms)

    def _image(self, function: Expression) -> Image | None:
        return self.maker.of(function * exp(self.frame.damping * self.x), self.x)

    def _kernel(self, kernel: Expression, t: Expression, s: Expression) -> Image | None:
        """Return what the integral from the start to ``t`` with a kernel does to an image."""
        kernel = kernel.subs({s: t - self.frame.direction * self.x})
        if any(part.expand().has(t) for term in monomials(kernel, self.x) for part in term) and t.is_symbol():
            return None
        return self._image(self.frame.direction * kernel)

    def linear(self, node: Node, name: str) -> Linear:
        """Return the transform of a tree in the variable with a name."""
        t, terms = SR.symbol(name), []
        explicit = SR(0)
        for factor, core in linear_terms(node):
            if core is None or not self._has_unknown(core) and all(x[0] != "integral" for x in walk(core)):
                explicit += factor * (to_symbolic(core) if core else 1)
            elif name not in free_symbols(core):
                terms += self._numbers_times(self.number(core), factor, t)
            elif core[0] == "integral":
                terms += self._integral(core, factor, t)
            elif factor.has(t):
                raise UnsupportedError(
                    f"with an Abel kernel, a closed form needs a constant factor of {quote(core)}"
                )
            else:
                terms += times(
                    self._derived(core, name), self.maker.power(0, self.maker.constant(factor))
                ).items()
        return added([*terms, *self.explicit(explicit, t).items()])

    def _numbers_times(
        self, numbers: Combination, factor: Expression, t: Expression
    ) -> list[tuple[Key | None, Image]]:
        # All other terms are integrable, so a finite part can only make its number vanish.
        moved = factor.subs({t: self.frame.start + self.frame.direction * self.x})
        image = self.maker.of(moved * exp(self.frame.damping * self.x), self.x, finite_part=True)
        if image is None:
            raise UnsupportedError(f"with an Abel kernel, a closed form needs a simpler factor than {factor}")
        return [(key, image.scaled(c)) for key, c in numbers.items()]

    def _derived(self, core: Node, name: str) -> Linear:
        if core[0] == "function" and core[3] == ("symbol", name):
            if not core[2]:
                return {Key("unknown", ("symbol", core[1])): self.maker.one}
            inner = (*core[:2], core[2] - 1, core[3])
        elif core[0] == "diff" and core[1] == name:
            inner = ("diff", name, core[2] - 1, core[3]) if core[2] > 1 else core[3]
        elif (
            core[0] == "at" and core[3] == ("symbol", name) and name not in free_symbols(core[2]) - {core[1]}
        ):
            return self.linear(core[2], core[1])
        else:
            raise UnsupportedError(f"{quote(core)} does not combine with an Abel kernel")
        return self.derivatives[self._initial(inner, name)] if core[2] else self.linear(inner, name)

    def _initial(self, node: Node, name: str) -> Key:
        """Return the key of the value of a tree at the start."""
        plain = node[0] == "function" and node[3] == ("symbol", name)
        key = Key("free", ("at", "", node[:3], ()) if plain else ("at", name, node, ()))
        if key not in self.derivatives:
            terms = [*times(self.linear(node, name), self._slope).items(), (key, -self.maker.one)]
            self.derivatives[key] = times(added(terms), self.maker.power(0, self.frame.direction))
        return key

    def _integral(self, node: Node, factor: Expression, t: Expression) -> list[tuple[Key | None, Image]]:
        _, name, body, *ends = node
        s, moving = SR.symbol(name), [str(t) in free_symbols(end) for end in ends]
        terms: list[tuple[Key | None, Image]] = []
        if not any(moving):
            for kernel, core in linear_terms(body):
                for outer, [inner] in separated([factor * kernel], s, [t], whole_line(t)):
                    tree = product([from_symbolic(inner), *([core] if core else [])])
                    terms += self._numbers_times(self.number(("integral", name, tree, *ends)), outer, t)
            return terms
        start, end = ends if moving[1] else ends[::-1]
        if end != ("symbol", str(t)) or all(moving) or real_sign(self.distance(to_symbolic(start))):
            raise UnsupportedError(f"{quote(node)} does not start where the Abel integrals do")
        for kernel, core in linear_terms(body):
            image, inner = self._convolution((factor if moving[1] else -factor) * kernel, core, t, s)
            terms += times(self.linear(inner, name), image).items()
        return terms

    def _convolution(
        self, kernel: Expression, core: Node | None, t: Expression, s: Expression
    ) -> tuple[Image, Node]:
        """Return the image of a kernel and the tree that it acts on, which takes the factors without ``t``."""
        if not core or str(t) not in free_symbols(core):
            apart = SR(1).mul(*[f**n for f, n in kernel._factor_list() if f.has(s) and not f.has(t)])
            for outside in (SR(1), apart):
                image = self._kernel(kernel / outside, t, s)
                if image is not None:
                    return image, product([from_symbolic(outside), *([core] if core else [])])
        raise UnsupportedError(f"the kernel {kernel} has no Laplace transform that is made of powers")

    def number(self, node: Node) -> Combination:
        """Return a tree without the variable as a combination of numbers."""
        result: Combination = {}
        for factor, core in linear_terms(node):
            key = core and self._key(core)
            result[key] = result.get(key, 0) + self.maker.constant(factor)  # type: ignore[index, arg-type]
        return result

    def _key(self, core: Node) -> Key:
        if not self._has_unknown(core) and not abel_integrals([core]):
            return Key("data", core)
        key, name = Key("free", core), str(self.t)
        if core[0] == "integral":
            self.distant[key] = list(self._definite(core))
            return key
        if core[0] not in ("function", "at"):
            raise UnsupportedError(f"{quote(core)} does not combine with an Abel kernel")
        name, body = (core[1], core[2]) if core[0] == "at" else (name, (*core[:3], ("symbol", name)))
        x = self._reach(core[3])
        if x is None:
            return self._initial(body, name)
        self.distant[key] = [(self.linear(body, name), x)]
        return key

    def _reach(self, point: Node) -> Expression | None:
        """Return the `x` of a point, or ``None`` for the start."""
        x = self.distance(to_symbolic(point))
        side = real_sign(x)
        if side < 0:
            raise UnsupportedError(f"the point {quote(point)} lies before the start of the Abel integrals")
        return x if side else None

    def _definite(self, node: Node) -> Iterator[tuple[Linear, Expression]]:
        """Write a definite integral with convolutions, which are taken at its limits."""
        _, name, body, lower, upper = node
        for end, sign in ((upper, 1), (lower, -1)):
            x = self._reach(end)
            for kernel, core in linear_terms(body) if x is not None else ():
                moved = kernel.subs({SR.symbol(name): to_symbolic(end) - self.frame.direction * self.x})
                image = self._image(sign * self.frame.direction * moved)
                if image is None:
                    raise UnsupportedError(
                        f"the weight in {quote(node)} does not combine with an Abel kernel"
                    )
                yield times(self.linear(core or product([]), name), image), x
