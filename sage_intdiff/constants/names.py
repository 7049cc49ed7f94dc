r"""
Names for constants that generate the base field of a ring of operators

The ring keeps what each name stands for. A file in which it did not has only the names to tell.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import sage.all as sage
from sage.all import QQ, SR, ZZ
from sage.structure.element import Expression

from ..algebra.ring import Meanings
from ..notation.symbolic import from_symbolic, to_symbolic
from ..notation.syntax import fresh_name

_FRACTION = r"(\d+)(?:_([1-9]\d*))?"
_EXPONENTIAL = re.compile(rf"exp(?:_{_FRACTION})?(_I)?(?:_sqrt_(\d+))?(_pi)?")
# The signs of the arguments of these functions are known, although a name drops them.
_VALUE = re.compile(rf"(log|arctan|arcsin|arcsinh|arctanh|arccosh|erf)_{_FRACTION}")
_ROOT_OF_PI = re.compile(r"pi_1_([1-9]\d*)")


def _invented_name(constant: Expression) -> str:
    text = str(constant)
    words = re.findall(r"[A-Za-z0-9]+", re.sub(r"\be\^|^e$", "exp ", text)) or ["c"]
    name = "_".join(words)[:40] + ("1" if text == "e" else "")
    return name if name[0].isalpha() else "c" + name


def named_generators(constants: Sequence[Expression]) -> tuple[list[str], Meanings]:
    """Return a name for each constant, and the meanings of those that are invented. Parameters keep theirs."""
    kept = [x.is_symbol() and str(x).isascii() and str(x)[0].isalpha() for x in constants]
    taken = {str(x) for constant in constants for x in constant.variables()}
    names, meanings = [], []
    for constant, is_kept in zip(constants, kept):
        names.append(str(constant) if is_kept else fresh_name(_invented_name(constant), taken))
        taken.add(names[-1])
        if not is_kept:
            meanings.append((names[-1], from_symbolic(constant)))
    return names, tuple(meanings)


def with_meanings(expression: Expression, meanings: Meanings) -> Expression:
    """Put the constants for the variables that have their names."""
    trees = dict(meanings)
    return expression.subs({x: to_symbolic(trees[str(x)]) for x in expression.variables() if str(x) in trees})


def _constant_of_name(name: str) -> Expression | None:
    pi = SR(sage.pi)
    if match := _EXPONENTIAL.fullmatch(name):
        above, below, turning, radicand, has_pi = match.groups()
        exponent = ZZ(above or 1) / ZZ(below or 1) * SR(ZZ(radicand or 1)).sqrt()
        return (exponent * (sage.I if turning else 1) * (pi if has_pi else 1)).exp()
    if (match := _VALUE.fullmatch(name)) and (match[1] != "log" or ZZ(match[2]).is_prime() and not match[3]):
        return SR(getattr(sage, match[1])(SR(ZZ(match[2]) / ZZ(match[3] or 1))))
    if match := _ROOT_OF_PI.fullmatch(name):
        return pi ** (1 / QQ(match[1]))
    return {"pi": pi, "sqrt_pi": pi.sqrt(), "exp1": SR(1).exp()}.get(name)


def meanings_of_names(names: Iterable[str]) -> Meanings:
    """Return the meanings of those names that were evidently invented for a number."""
    pairs = ((name, _constant_of_name(name)) for name in names)
    return tuple((name, from_symbolic(x)) for name, x in pairs if x is not None and _invented_name(x) == name)
