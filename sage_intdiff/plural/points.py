r"""
Points of a variety with coordinates in the base field
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .algebra import GAlgebra
from .notation import Terms

#: The values tried for a free coordinate.
_VALUES = (0, 1, -1, 2)

# Squares of linear forms are common, and replacing them by their roots first saves most of the work.
_COMPONENTS = """
ideal J = M; int k; ideal G; int changed = 1;
while (changed) {
  J = interred(J); changed = 0;
  for (k = 1; k <= ncols(J); k++) {
    if (deg(J[k]) == 2 && homog(J[k])) {
      G = simplify(jacob(J[k]), 6);
      if (ncols(interred(G)) == 1) { J[k] = G[1]; changed = 1; }
    }
  }
}
list L = facstd(J);
for (k = 1; k <= size(L); k++) {
  G = std(L[k]);
  if (dim(G) >= 0) { print("component " + string(indepSet(G))); show(module(G)); }
}
"""


def _components(algebra: GAlgebra, equations: Sequence[Terms]) -> list[tuple[list[int], list[Terms]]]:
    """Split a variety by factoring; return the free coordinates and a reduced basis of each part."""
    equations = [terms for terms in equations if terms]
    if not equations:
        return [(list(range(algebra.count)), [])]
    parts: list[tuple[list[int], list[Terms]]] = []
    for line in algebra.run(algebra.module("M", [[terms] for terms in equations], 1) + _COMPONENTS):
        if line.startswith("component"):
            parts.append(([i for i, flag in enumerate(line.split()[1].split(",")) if flag == "1"], []))
        else:
            parts[-1][1].append(algebra.rows([line], 1)[0][0])
    return sorted(parts, key=lambda part: len(part[0]))


def _coordinate_values(algebra: GAlgebra, basis: Sequence[Terms], i: int) -> list[Any]:
    """Return the values in the field of coordinate ``i`` on a finite variety."""
    others = "*".join(["poly(1)", *(f"x{j}" for j in range(algebra.count) if j != i)])
    eliminant = f"eliminate(J, {others})" if algebra.count > 1 else "J"
    commands = f"ideal J = M; ideal E = {eliminant}; ideal F = factorize(E[1], 1); show(module(F));"
    factors = algebra.rows(algebra.run(algebra.module("M", [[terms] for terms in basis], 1) + commands), 1)
    origin = (0,) * algebra.count
    return [-f.get(origin, 0) / f[max(f)] for [f] in factors if sum(max(f)) == 1]


def _with_value(algebra: GAlgebra, basis: Sequence[Terms], i: int, value: Any) -> list[Terms]:
    equation = {tuple(int(i == j) for j in range(algebra.count)): algebra.field.one()}
    return [*basis, {**equation, (0,) * algebra.count: -algebra.field(value)} if value else equation]


def _sample(algebra: GAlgebra, free: list[int], basis: list[Terms]) -> Iterator[tuple[Any, ...]]:
    zero, origin = algebra.field.zero(), (0,) * algebra.count
    nonlinear = {i for terms in basis for power in terms if sum(power) > 1 for i, k in enumerate(power) if k}
    if not nonlinear:
        point = [zero] * algebra.count
        for terms in basis:
            # The basis is reduced, so all but the leading coordinate are free.
            point[max(terms).index(1)] = -terms.get(origin, zero) / terms[max(terms)]
        yield tuple(point)
    elif not free:
        i = max(nonlinear)
        for value in _coordinate_values(algebra, basis, i):
            yield from _points(algebra, _with_value(algebra, basis, i, value))
    else:
        yield from _sample_family(algebra, free, basis)


def _sample_family(algebra: GAlgebra, free: list[int], basis: list[Terms]) -> Iterator[tuple[Any, ...]]:
    """Give all free coordinates one value, or all but one of them the value 0, until there is a point."""
    choices = [dict.fromkeys(free, value) for value in _VALUES]
    choices[1:1] = [{j: int(i == j) for j in free} for i in free]
    for choice in choices:
        equations = basis
        for i, value in choice.items():
            equations = _with_value(algebra, equations, i, value)
        points = list(_points(algebra, equations))
        if points:
            yield from points
            return


def _points(algebra: GAlgebra, equations: Sequence[Terms]) -> Iterator[tuple[Any, ...]]:
    for free, basis in _components(algebra, equations):
        yield from _sample(algebra, free, basis)


def rational_points(field: Any, count: int, equations: Sequence[Terms]) -> Iterator[tuple[Any, ...]]:
    r"""
    Yield all isolated points over the field, and from each family some point if a simple choice gives one.

    EXAMPLES::

        sage: from sage_intdiff.plural.points import rational_points
        sage: sorted(rational_points(QQ, 2, [{(2, 0): 1, (1, 0): -1}, {(0, 2): 1, (1, 0): -2}]))
        [(0, 0)]
    """
    if not count:
        yield from [] if any(equations) else [()]
        return
    seen = set()
    for point in _points(GAlgebra(field, [1] * count, {}), equations):
        if point not in seen:
            seen.add(point)
            yield point
