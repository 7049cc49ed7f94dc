r"""
Candidates from Maxima, the program behind Sage's ``integrate`` and ``desolve``

Each request runs in a process of its own, so that it shares no assumptions with the user's session, needs no
alarm, and can be killed. It sees no name that the user chose, and a question ends it.
"""

from __future__ import annotations

import os
import re
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from sage.all import SR
from sage.structure.element import Expression

from ..interrupts import postponed
from ..notation.statement import read_expression
from ..notation.symbolic import to_symbolic
from .context import check_time, current
from .expressions import distinct, kind, parts, symbols

_PROCESSOR_SECONDS = 2
_WALL_SECONDS = 20
#: For one problem: each takes about half a second, which a numerical answer would have to wait.
_MOST_REQUESTS = 2
_LONGEST_ANSWER = 1500

_FUNCTIONS = (
    *("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"),
    *("arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "erf"),
)
_SENT = {
    "e": "%e",
    "pi": "%pi",
    "I": "%i",
    **{name: "a" + name[3:] for name in _FUNCTIONS if name[:3] == "arc"},
}
_RECEIVED = {
    **{name: name for name in (*_FUNCTIONS, "sqrt")},
    **{theirs: ours for ours, theirs in _SENT.items()},
}
_NAME = re.compile(r"%?[A-Za-z_]\w*")
_SCRIPT = """:lisp (defun retrieve (&rest ignored) (merror "question"))
display2d: false$ linel: 100000$ {}$
print("answer", string(errcatch({})))$
"""


def _executable() -> str | None:
    import sage.env

    return shutil.which(getattr(sage.env, "MAXIMA", None) or "maxima")


@lru_cache(maxsize=256)
def _output(script: str) -> str:
    import sage.env

    if (program := _executable()) is None:
        return ""
    prefix = getattr(sage.env, "MAXIMA_PREFIX", None)
    environment = {**os.environ, **({"MAXIMA_PREFIX": prefix} if prefix else {})}
    child = None
    with tempfile.TemporaryDirectory() as folder:
        try:
            with postponed():
                child = subprocess.Popen(
                    [program, "--very-quiet"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    text=True,
                    cwd=folder,
                    env={**environment, "MAXIMA_USERDIR": folder},
                )
            with suppress(AttributeError, OSError):
                resource.prlimit(child.pid, resource.RLIMIT_CPU, (_PROCESSOR_SECONDS, _PROCESSOR_SECONDS))
            return child.communicate(script, timeout=_WALL_SECONDS)[0]
        except (subprocess.TimeoutExpired, OSError):
            return ""
        finally:
            if child is not None:
                with child:
                    child.kill()


def _ask(command: str, expressions: Sequence[Expression], t: Expression) -> Expression | None:
    """Run a command in the variable ``x0``. The constants of a general solution come back as ``_k1``, ``_k2``."""
    check_time()
    if any(
        kind(x) not in ("add", "mul", "pow", "number", "symbol", "constant", *_FUNCTIONS)
        for x in parts(*expressions)
    ):
        return None
    own = distinct([t, *(x for e in expressions for x in symbols(e))])
    neutral = [SR.symbol(f"x{k}") for k in range(len(own))]
    texts = [str(e.subs([a == b for a, b in zip(own, neutral)]) if own else e) for e in expressions]
    texts = [_NAME.sub(lambda match: _SENT.get(match[0], match[0]), text) for text in texts]
    facts = ", ".join(f"{x} > 0" for x in neutral[1:])
    script, requests = _SCRIPT.format(f"assume({facts})", command.format(*texts)), current().requests
    if len(requests | {script}) > _MOST_REQUESTS:
        return None
    requests.add(script)
    found = re.search(r"answer \[(.+)\]", _output(script))
    names = {**_RECEIVED, **{str(x): str(x) for x in neutral}, "%k1": "k1", "%k2": "k2"}
    if not found or len(found[1]) > _LONGEST_ANSWER or not set(_NAME.findall(found[1])) <= set(names):
        return None
    back = [a == b for a, b in zip(neutral, own)] + [SR.symbol(k) == SR.symbol("_" + k) for k in ("k1", "k2")]
    try:
        return to_symbolic(
            read_expression(_NAME.sub(lambda match: names[match[0]], found[1]), "an answer")
        ).subs(back)
    except (ValueError, ArithmeticError):
        return None


def integral_candidate(f: Expression, t: Expression) -> Expression | None:
    """Return what Maxima takes for an antiderivative."""
    return _ask("integrate({}, x0)", [f], t)


def solution_candidates(L: Sequence[Expression], t: Expression) -> list[Expression]:
    """Return what Maxima takes for solutions of a homogeneous equation of order 2."""
    general = _ask("rhs(ode2(({})*y + ({})*'diff(y, x0) + ({})*'diff(y, x0, 2), y, x0))", L, t)
    return [] if general is None else [general.diff(SR.symbol(name)) for name in ("_k1", "_k2")]
