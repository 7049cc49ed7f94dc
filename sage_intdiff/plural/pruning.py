r"""
Dropping redundant generators, at a cost near that of finding them

A Gröbner basis of some of the generators can be far larger than that of all. But a reduction to zero proves
redundancy whether or not the basis is complete, so bases are cut off just above the degree of the row in
question. Only what is small, at once or after that, is pruned exactly. Both passes stop when their time is up.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .notation import Row
from .process import OutOfTime

if TYPE_CHECKING:
    from .algebra import GAlgebra

# Exact pruning takes so many terms; where variables do not commute, a third of them unless the rows are few.
_EXACT_TERMS = 600
_FEW_ROWS = 4

_TRUNCATED = """
int j; int bound; module H = G; module kept = G; option(noredSB);
for (j = 1; j <= ncols(M); j++) {{
  if (deg(M[j]) >= bound && reduce(M[j], H, 1) != 0) {{ bound = deg(M[j]) + 1; degBound = bound; H = {afresh}; }}
  if (reduce(M[j], H, 1) == 0) {{ print(j); }}
  else {{ kept = kept + M[j]; if (j < ncols(M)) {{ H = {extended}; }} }}
}}
degBound = 0; option(redSB);
"""

_EXACT = """
int j; vector v; module H = G;
for (j = 1; j <= ncols(M); j++) {{
  if (reduce(M[j], H) == 0) {{ print(j); M[j] = 0; }}
  else {{ if (j < ncols(M)) {{ H = {engine}(H + M[j]); }} }}
}}
int last = 1;
for (j = ncols(M); j >= 1; j--) {{
  v = M[j];
  if (v != 0 && !last) {{ M[j] = 0; if (reduce(v, {engine}(G + M)) == 0) {{ print(j); }} else {{ M[j] = v; }} }}
  if (v != 0) {{ last = 0; }}
}}
"""


def _without(algebra: GAlgebra, script: str, rows: dict[int, Row], given: Sequence[Row], width: int) -> None:
    """Remove the rows whose numbers a script prints."""
    places = list(rows)
    try:
        modules = algebra.basis_command("G", given, width) + algebra.module("M", list(rows.values()), width)
        lines = algebra.answer(modules + script)
    except OutOfTime as stop:
        lines = stop.lines
    for line in lines:
        del rows[places[int(line) - 1]]


def irredundant(algebra: GAlgebra, rows: Sequence[Row], given: Sequence[Row], width: int) -> list[int]:
    """Return the numbers of few nonzero rows that generate all modulo the ``given`` ones, early ones first."""
    kept = dict(enumerate(rows))

    def is_small() -> bool:
        share = 3 if algebra.relations and len(kept) > _FEW_ROWS else 1
        return share * sum(len(entry) for row in kept.values() for entry in row) <= _EXACT_TERMS

    if len(kept) > 1 and not is_small():
        # Under a bound on the degree, std can stall where the variables commute, and slimgb where they do not.
        afresh, extended = ("std(kept)", "std(H, M[j])") if algebra.relations else ("slimgb(kept)",) * 2
        _without(algebra, _TRUNCATED.format(afresh=afresh, extended=extended), kept, given, width)
    if len(kept) > 1 and is_small():
        _without(algebra, _EXACT.format(engine=algebra.engine), kept, given, width)
    return list(kept)
