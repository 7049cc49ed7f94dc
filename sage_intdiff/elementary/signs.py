r"""
Whether an expression is zero, and the sign of a constant

Zero is proved by identities, and anything else by ball arithmetic. Where neither succeeds, ``UndecidedError``
is raised.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import SR, QQbar
from sage.structure.element import Expression

from ..errors import UndecidedError
from .balls import enclosure, excludes_zero, is_finite
from .context import current
from .expressions import (
    base_and_exponent,
    contains,
    is_integer,
    kind,
    looks_negative,
    parts,
    product,
    rational,
    real_and_imaginary,
    same,
    symbols,
)
from .generators import Generators, factor_list, normal


def reduces_to_zero(e: Expression) -> bool:
    """Tell whether the known identities show that an expression is zero."""
    if e.operator() is None:
        return bool(e.is_trivial_zero())
    generators = Generators([e], waves=True)
    return not generators.reduced(generators.quotients[0][0])


def is_zero(e: Expression) -> bool:
    """Tell whether an expression is zero for all values of its symbols, or raise ``UndecidedError``."""
    e = SR(e)
    if e.operator() is None:
        return bool(e.is_trivial_zero())
    trials, slow = current().trials, contains(e, "held_integral")
    if not slow and _is_seen_nonzero(e, 64, trials[0]):
        return False
    if reduces_to_zero(e):
        return True
    for precision, trial in zip((64, 256) if slow else (256, 2048), trials[-1:] + trials[:1]):
        if _is_seen_nonzero(e, precision, trial):
            return False
    if all(kind(x) in ("add", "mul", "pow", "number") for x in parts(e)):
        try:
            return bool(QQbar(e).is_zero())
        except (TypeError, ValueError, NotImplementedError, ZeroDivisionError):
            pass
    raise UndecidedError(f"cannot decide whether {e} is zero")


def _is_seen_nonzero(e: Expression, precision: int, trial: int) -> bool:
    try:
        return excludes_zero(enclosure(e, precision, trial))
    except UndecidedError:
        return False


def note_nonzero(e: Expression, t: Expression | None = None) -> None:
    """Record for which parameters ``e``, as a function of ``t``, may vanish identically or be undefined."""
    assumed = current()
    if not assumed.recorded or all(t is not None and same(x, t) for x in symbols(e)):
        return
    for factor in [e] if kind(e) == "sin" else factor_list(e):
        base = base_and_exponent(factor)[0]
        if kind(base) in ("exp", "gamma") or not symbols(base):
            continue
        if t is not None and base.has(t):
            _note_coefficient(base, t)
        elif not any(same(base, x) or same(-base, x) for x in assumed.nonzero):
            assumed.nonzero.append(-base if looks_negative(base) else base)


def _note_coefficient(e: Expression, t: Expression) -> None:
    """Record one coefficient of a function: while that is not zero, neither is the function."""
    if kind(e) in ("sin", "log", "arctan", "erf"):
        note_nonzero(e.operands()[0].diff(t), t)
    elif kind(e) == "add":
        generators = Generators([e])
        rows = generators.collected(generators.reduced(generators.quotients[0][0]), generators.varying(t))
        found = [generators.expression(c) for c in rows.values()]
        note_nonzero(min(found, key=lambda c: (len(symbols(c)), len(str(c)))))
        for monomial in map(generators.expression, rows):
            for x in parts(monomial):
                if kind(x) in ("exp", "sin", "cos") and x.has(t):
                    note_nonzero(x.operands()[0].diff(t), t)


def note_denominators(e: Expression, t: Expression | None = None) -> None:
    """Record the denominators of a formula."""
    for x in parts(e):
        base, exponent = base_and_exponent(x)
        if (rational(exponent) or 0) < 0 and not any(str(y).startswith("_s") for y in _free(base)):
            note_nonzero(base, t)


def _free(e: Expression) -> list[Expression]:
    bound = {str(x.operands()[1]) for x in parts(e) if kind(x) == "held_integral"}
    return [x for x in e.variables() if str(x) not in bound]


def _numerical_sign(e: Expression, trial: int) -> int:
    """Return the sign of the real part, or 0 if it is not seen."""
    for precision in (64, 512):
        ball = enclosure(e, precision, trial)
        if is_finite(ball) and not ball.real().contains_zero():
            return 1 if ball.real() > 0 else -1
    return 0


def sign(e: Expression, prefer: int = 1) -> int:
    """
    Return the sign of the real part of a constant.

    If it depends on parameters, it is assumed and recorded: ``prefer``, if positive parameters allow that.
    """
    e = SR(e)
    if (q := rational(e)) is not None:
        return int(q.sign())
    if e.is_infinity():
        return 1 if e.is_positive_infinity() else -1
    if not symbols(e) and (seen := _numerical_sign(e, 0)):
        return seen
    _require_real_roots(e)
    real = normal(real_and_imaginary(e)[0])
    if is_zero(real):
        return 0
    if symbols(real):
        return _assumed_sign(real, prefer)
    if seen := _numerical_sign(real, 0):
        return seen
    raise UndecidedError(f"cannot decide the sign of {e}")


def _require_real_roots(e: Expression) -> None:
    for x in parts(e):
        base, exponent = base_and_exponent(x)
        if (kind(x) == "log" or not is_integer(exponent)) and sign(x.operands()[0]) < 0:
            raise UndecidedError(f"cannot decide the sign of {e}")


def _assumed_sign(e: Expression, prefer: int) -> int:
    assumed = current()
    if not assumed.recorded or contains(e, "input", "held_integral"):
        raise UndecidedError(f"the sign of {e} is not known")
    signs = {trial: _numerical_sign(e, trial) for trial in assumed.trials}
    chosen = prefer if prefer in signs.values() else -prefer
    if chosen not in signs.values():
        raise UndecidedError(f"cannot decide the sign of {e}")
    assumed.trials = [trial for trial in assumed.trials if signs[trial] == chosen]
    odd = []
    for base, exponent in map(base_and_exponent, factor_list(e)):
        if not symbols(base) or _follows(base) or _follows(-base):
            continue
        note_nonzero(base)
        if is_integer(exponent / 2):
            continue
        if kind(base) == "symbol":
            assumed.positive.append(base)
        else:
            odd.append(base)
    if odd:
        whole = product(odd)
        assumed.positive.append(whole * _numerical_sign(whole, assumed.trials[0]))
    return chosen


def _follows(e: Expression, known: Sequence[Expression] | None = None) -> bool:
    """Tell whether the assumptions so far, or the ``known`` positive expressions, plainly make ``e`` positive."""
    known = current().positive if known is None else known
    if not symbols(e):
        return _numerical_sign(e, 0) > 0
    gaps = (rational((e - scale * x).expand()) for x in known for scale in (1, 2))
    if any(gap is not None and gap >= 0 for gap in gaps):
        return True
    name, operands = kind(e), e.operands()
    if name == "pow":
        return _follows(operands[0], known)
    return name == "exp" or name in ("add", "mul") and all(_follows(x, known) for x in operands)


def without_consequences(positive: Sequence[Expression]) -> list[Expression]:
    """Drop the assumptions that plainly follow from the others."""
    kept = list(positive)
    for k in reversed(range(len(kept))):
        if _follows(kept[k], kept[:k] + kept[k + 1 :]):
            del kept[k]
    return kept
