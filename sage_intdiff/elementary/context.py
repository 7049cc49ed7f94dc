r"""
What a computation takes for granted about the parameters, and how long it may run

Each parameter has a fixed list of positive trial values. An assumption on a sign discards the trials that
contradict it, and is made only if some remain. So the assumptions are never inconsistent.
"""

from __future__ import annotations

import random
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from sage.all import QQ
from sage.rings.rational import Rational
from sage.structure.element import Expression

from ..errors import LimitError, UnsupportedError

_TRIALS = 32


class OutOfTime(UnsupportedError):
    """The search for a formula has used up its time. Code that tries alternatives lets this pass."""


@lru_cache(maxsize=4096)
def _trial_value(name: str, trial: int) -> Rational:
    spread = 0.5 if trial < 4 else 3.0
    return QQ((round(1009 * 2.7 ** random.Random(f"{name} {trial}").uniform(-spread, spread)), 2003))


class Assumptions:
    """The expressions in the parameters that were taken to be ``nonzero`` and ``positive``."""

    def __init__(self, deadline: float = float("inf"), recorded: bool = True) -> None:
        self.nonzero: list[Expression] = []
        self.positive: list[Expression] = []
        self.trials = list(range(_TRIALS))
        #: By name, a point at which the variable of the functions is tried.
        self.samples: dict[str, Expression] = {}
        #: What other programs were asked, in this block and the enclosing ones.
        self.requests: set[str] = set()
        self.deadline, self.recorded = deadline, recorded

    def value(self, name: str, trial: int) -> Rational:
        """Return the value of a parameter in a trial."""
        return _trial_value(name, trial)

    def hurry(self, seconds: float) -> None:
        """Leave at most this much more processor time."""
        self.deadline = min(self.deadline, time.process_time() + seconds)


_CURRENT: ContextVar[Assumptions | None] = ContextVar("assumptions", default=None)


def current() -> Assumptions:
    """Return the assumptions in force. Outside :func:`assuming`, no sign may be assumed."""
    return _CURRENT.get() or Assumptions(recorded=False)


@contextmanager
def assuming(seconds: float = float("inf")) -> Iterator[Assumptions]:
    """Record assumptions in a block, starting from a copy of those in force, and limit its processor time."""
    outer = current()
    inner = Assumptions(min(outer.deadline, time.process_time() + seconds))
    inner.nonzero, inner.positive, inner.trials = (
        list(outer.nonzero),
        list(outer.positive),
        list(outer.trials),
    )
    inner.samples, inner.requests = dict(outer.samples), outer.requests
    token = _CURRENT.set(inner)
    try:
        yield inner
    finally:
        _CURRENT.reset(token)


@contextmanager
def refusing() -> Iterator[None]:
    """Turn the errors that Sage's symbolic arithmetic raises, as at a pole or an overflow, into refusals."""
    try:
        yield
    except (UnsupportedError, LimitError):
        raise
    except (ArithmeticError, RuntimeError, ValueError) as error:
        raise UnsupportedError(f"the search for a closed form failed: {error}") from error


@contextmanager
def attempt() -> Iterator[None]:
    """Leave a block at the first refusal, and then forget what it assumed."""
    assumed = current()
    before = list(assumed.nonzero), list(assumed.positive), list(assumed.trials)
    try:
        yield
    except OutOfTime:
        raise
    except UnsupportedError:
        assumed.nonzero, assumed.positive, assumed.trials = before


def check_time() -> None:
    """Give up if the time of the enclosing :func:`assuming` is over."""
    if (assumed := _CURRENT.get()) and time.process_time() > assumed.deadline:
        raise OutOfTime("no closed form was found in the time allowed")
