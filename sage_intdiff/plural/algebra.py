r"""
Left modules over a G-algebra
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from operator import mul

from sage.structure.element import Element
from sage.structure.parent import Parent

from ..errors import LimitError, UnsupportedError
from .notation import Notation, Row, Terms, notation_of
from .process import run, tidying
from .pruning import irredundant

#: ``{(i, j): (c, d)}`` for each `i < j` with `x_j x_i = c x_i x_j + d`; other variables commute.
Relations = dict[tuple[int, int], tuple[Element, Terms]]

# Our rings have 32 bits for each exponent, and a sum of two degrees must fit.
_LARGEST_DEGREE = 2**30
# From three variables on, ``syz`` and ``lift`` work in a ring of their own with 16 bits, and do not check them.
_SAFE_TOTAL_DEGREE = 2**14
_OVERFLOW = "overflow"

_PROCEDURES = f"""
proc show(module M) {{
  for (int j = 1; j <= ncols(M); j++) {{
    if (deg(M[j]) < 0 && M[j] != 0 || deg(M[j]) >= {_LARGEST_DEGREE}) {{ ERROR("overflow of a degree"); }}
    print(string(M[j]));
  }}
}}
proc tidy(module M) {{
  M = simplify(M, 2);
  for (int j = 1; j <= size(M); j++) {{ M[j] = cleardenom(M[j]); }}
  return(M);
}}
"""


class GAlgebra:
    r"""
    An algebra with the basis `x_0^{a_0} x_1^{a_1} \cdots`, whose variables have positive ``weights``.

    Terms are ordered by weighted degree, then reverse lexicographically, then by position; or by
    ``position_first``. Recent Gröbner bases and syzygies are kept. Callers must not change the rows that they
    get, whose zero entries are one object.

    EXAMPLES::

        sage: from sage_intdiff.plural.algebra import GAlgebra
        sage: weyl = GAlgebra(QQ, [1, 1], {(0, 1): (1, {(0, 0): 1})})
        sage: weyl.syzygies([[{(0, 1): 1}], [{(0, 2): 1}]], 1)
        [[{(0, 1): 1}, {(0, 0): -1}]]
    """

    def __init__(
        self,
        field: Parent,
        weights: Sequence[int],
        relations: Relations,
        name: str = "",
        position_first: bool = False,
    ) -> None:
        self.field, self.weights, self.relations = field, tuple(weights), relations
        self.name = name or str(field)
        self.count, self.position_first = len(self.weights), position_first
        #: The command for Gröbner bases. Where variables do not commute, ``std`` lets the coefficients swell.
        self.engine = "slimgb" if relations else "std"
        #: As :meth:`run`, for commands that may come again.
        self.answer = lru_cache(maxsize=128)(self.run)

    @cached_property
    def _notation(self) -> Notation:
        notation = notation_of(self.field)
        if notation is None:
            raise UnsupportedError(
                f"Gröbner bases are not supported over {self.name}: the fields of Singular are the rationals, "
                "number fields, and parameters over the rationals"
            )
        return notation

    @cached_property
    def _opposite(self) -> GAlgebra:
        last = self.count - 1
        relations = {
            (last - j, last - i): (c, reversed_terms(d)) for (i, j), (c, d) in self.relations.items()
        }
        return GAlgebra(self.field, self.weights[::-1], relations, self.name)

    def opposite(self) -> GAlgebra:
        """Return the opposite algebra, whose terms are those of this one with reversed exponents."""
        return self._opposite

    def order_key(self, power: Sequence[int], position: int) -> tuple[int, tuple[int, ...], int]:
        """Return a key that sorts the terms of a row as Singular does."""
        return sum(w * k for w, k in zip(self.weights, power)), tuple(-k for k in reversed(power)), position

    def degree(self, row: Row) -> int:
        """Return the weighted degree of a row, which is 0 for a zero row."""
        powers = (power for terms in row for power in terms)
        return max((sum(map(mul, self.weights, power)) for power in powers), default=0)

    @cached_property
    def _declaration(self) -> str:
        """The commands that make this algebra Singular's current ring."""
        notation, n = self._notation, self.count
        variables = ",".join(f"x{i}" for i in range(n))
        order = "dp" if set(self.weights) == {1} else f"wp({','.join(map(str, self.weights))})"
        order = f"C,{order}" if self.position_first else f"{order},C"
        bound = f",L({_LARGEST_DEGREE})" if n > 2 else ""
        lines = [f"ring r = {notation.declaration},({variables}),({order}{bound});", notation.setup]
        if self.relations:
            lines.append(f"matrix c[{n}][{n}] = {','.join('1' * n * n)}; matrix d[{n}][{n}];")
            for (i, j), (c, d) in self.relations.items():
                at = f"[{i + 1},{j + 1}]"
                lines.append(f"c{at} = {notation.scalar_text(c)}; d{at} = {notation.text(d)};")
            # The command nc_algebra would forget the bound on exponents.
            lines.append(
                f'list parts = ringlist(r) + list(c, d); attrib(parts, "maxExp", {_LARGEST_DEGREE});'
            )
            lines.append("def twisted = ring(parts); setring twisted;")
        return "\n".join([*lines, "short = 0;"])

    def module(self, name: str, rows: Sequence[Row], width: int) -> str:
        """Return the command that defines a module with these generators."""
        degree = max(map(self.degree, rows), default=0)
        if degree >= _LARGEST_DEGREE:
            raise LimitError(f"the degree {degree} is too large for Singular, which takes less than 2^30")
        return _module(name, list(map(self._notation.row_text, rows)), width)

    def run(self, commands: str) -> list[str]:
        """Run commands over this algebra, in a scope of their own."""
        return run(f"{_PROCEDURES}proc job() {{\n{self._declaration}\n{commands}\n}}\njob(); kill job;")

    def rows(self, lines: Sequence[str], width: int) -> list[list[Terms]]:
        """Read the rows that ``show`` printed."""
        return [self._notation.row(line, self.count, width) for line in lines]

    def _unit_row(self, i: int, width: int) -> list[Terms]:
        return [{(0,) * self.count: self.field.one()} if i == j else {} for j in range(width)]

    def _basis_lines(self, module: str) -> list[str]:
        return [line for line in self.answer(f"{module}show(tidy({self.engine}(M)));") if line != "0"]

    def basis(self, rows: Sequence[Row], width: int) -> list[list[Terms]]:
        """Return the reduced Gröbner basis."""
        return self.rows(self._basis_lines(self.module("M", rows, width)), width) if _nonzero(rows) else []

    def basis_command(self, name: str, rows: Sequence[Row], width: int) -> str:
        """Return the command that defines the Gröbner basis of the rows, which is not computed again."""
        lines = self._basis_lines(self.module("M", rows, width)) if _nonzero(rows) else []
        return f'{_module(name, lines, width)}{name} = simplify({name}, 1); attrib({name}, "isSB", 1);\n'

    def normal_forms(self, rows: Sequence[Row], targets: Sequence[Row], width: int) -> list[list[Terms]]:
        """Return the remainders of the targets modulo the rows; they are linear in the targets."""
        if not _nonzero(rows) or not _nonzero(targets):
            return list(map(list, targets))
        modules = self.basis_command("G", rows, width) + self.module("Y", targets, width)
        return self.rows(self.run(f"{modules}show(reduce(Y, G));"), width)

    def _cofactors(
        self, rows: Sequence[Row], modules: str, found: str, product: str, shown: str = "S"
    ) -> list[str] | None:
        """Show the cofactors ``S``, unless their known ``product`` with ``M`` reveals an overflow."""
        commands = f"{modules}module S = {found};\n"
        if self.count < 3:
            return self.answer(f"{commands}show({shown});")
        if sum(map(self.degree, rows)) >= _SAFE_TOTAL_DEGREE:
            return None
        image = "transpose(transpose(X) * transpose(A))" if self.relations else "A * X"
        lines = self.answer(
            f"{commands}matrix A = M; matrix X = matrix(S, ncols(M), ncols(S));\n"
            f'if (size(module({image} - {product})) == 0) {{ show({shown}); }} else {{ print("{_OVERFLOW}"); }}'
        )
        return None if lines == [_OVERFLOW] else lines

    def _graph(self, rows: Sequence[Row]) -> tuple[GAlgebra, list[list[Terms]]]:
        """Return the rows behind their cofactors, and an order that eliminates them: slow, but it cannot overflow."""
        algebra = GAlgebra(self.field, self.weights, self.relations, position_first=True)
        return algebra, [[*self._unit_row(i, len(rows)), *row] for i, row in enumerate(rows)]

    def _tidied(self, lines: Sequence[str], size: int) -> list[list[Terms]]:
        """Return few rows of the Gröbner basis of these, or these if that takes too long."""
        with tidying(sum(map(len, lines))):
            rows = self.rows(self._basis_lines(_module("M", lines, size)), size)
            return [rows[i] for i in irredundant(self, rows, [], size)]
        return sorted(self.rows(lines, size), key=self.degree)

    def syzygies(
        self, rows: Sequence[Row], width: int, prune: bool = True, first: int | None = None
    ) -> list[list[Terms]]:
        """Return generators of the left relations between the rows, or of their ``first`` entries."""
        size, first = len(rows), len(rows) if first is None else first
        if not _nonzero(rows[:first]):
            return [self._unit_row(i, first) for i in range(first)]
        command = "tidy(syz(M))" if self.relations else 'tidy(syz(M, "slimgb"))'
        shown = "S" if first == size else f"matrix(S, {first}, ncols(S))"
        lines = self._cofactors(rows, self.module("M", rows, width), command, "0", shown)
        if lines is None:
            algebra, graph = self._graph(rows)
            basis = algebra.basis(graph, size + width)
            return [row[:first] for row in basis if any(row[:first]) and not any(row[size:])]
        lines = [line for line in lines if line != "0"]
        return self._tidied(lines, first) if prune and lines else self.rows(lines, first)

    def lift(self, rows: Sequence[Row], targets: Sequence[Row], width: int) -> list[list[Terms]] | None:
        """Return the coefficients of each target in the rows, or ``None`` if some target has none."""
        size = len(rows)
        if not _nonzero(targets):
            return [[{} for _ in rows] for _ in targets]
        if _nonzero(self.normal_forms(rows, targets, width)):
            return None
        modules = self.module("M", rows, width) + self.module("Y", targets, width)
        highest = max(targets, key=self.degree)
        lines = self._cofactors([*rows, highest], modules, "lift(M, Y)", "matrix(Y)")
        if lines is not None:
            return self.rows(lines, size)
        algebra, graph = self._graph(rows)
        nothing: list[Terms] = [{}] * size
        negated = [nothing + [{k: -c for k, c in terms.items()} for terms in row] for row in targets]
        return [row[:size] for row in algebra.normal_forms(graph, negated, size + width)]


def _nonzero(rows: Sequence[Row]) -> bool:
    return any(map(any, rows))


def _module(name: str, lines: Sequence[str], width: int) -> str:
    generators = ",\n".join(lines) or "0"
    return f'module {name} = {generators};\nattrib({name}, "rank", {width});\n'


def reversed_terms(terms: Terms) -> Terms:
    """Return an element in the opposite algebra."""
    return {power[::-1]: c for power, c in terms.items()}
