r"""
Stafford's theorem: `Da + Db + Dc = D(a + \lambda c) + D(b + \mu c)` over a Weyl algebra

The proof of Hillebrand and Schmale is run as a descent. Let `q` be the lexicographically least operator with
`qc \in Da + Db`, say `qc = h_1 a + h_2 b`, and let `h_1 g_1 + h_2 g_2 = 0`. Adding `g_1 f c` to `a` and `g_2 f c` to
`b` keeps `qc` in the ideal. It also brings in `(x g_1 + y g_2) f c` whenever `xa + yb \in Dqc`. By Stafford's lemma
some `f` makes these give a smaller operator than `q`, and the descent ends at `q = 1`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations, combinations_with_replacement, count
from random import Random

from sage.structure.element import Element, Matrix

from ...progress import report
from ..backend import Backend
from ..matrices import from_rows, printed_size, product, rows_of, stacked, submatrix
from ..ore.base import OreBackend
from ..ore.groebner import GroebnerBackend
from .multipliers import Absorption, degree_of, letters, random_operator

_FACTORS_OF_A_SIZE = 30


def is_weyl(backend: Backend) -> bool:
    """Tell whether a ring is a Weyl algebra, or has only derivatives over a field that holds their variables."""
    if not isinstance(backend, GroebnerBackend):
        return isinstance(backend, OreBackend) and all(role.kind == "derive" for role in backend.roles)
    relations, size = backend.algebra.relations, backend.algebra.count
    paired = sorted(i for pair in relations for i in pair) == list(range(size))
    return paired and all(c == 1 and set(d) == {(0,) * size} for c, d in relations.values())


def _least(backend: GroebnerBackend, column: Matrix) -> tuple[tuple[int, ...], Element]:
    """Return the least member of a left ideal, with its leading exponents; later generators count more."""
    algebra = backend.algebra
    lines = algebra.run(f"""
        {algebra.module("G", backend.term_rows(rows_of(column)), 1)} G = slimgb(G);
        def graded = basering; list parts = ringlist(graded); intmat order[{algebra.count}][{algebra.count}];
        for (int i = 1; i <= {algebra.count}; i++) {{ order[i, {algebra.count + 1} - i] = 1; }}
        parts[3] = list(list("M", intvec(order)), list("C", 0));
        def lexical = ring(parts); setring lexical; short = 0; module G = imap(graded, G); show(slimgb(G));""")
    members = {max(power[::-1] for power in terms): terms for (terms,) in algebra.rows(lines, 1) if terms}
    return min(members), backend.element(members[min(members)])


def _factors(backend: Backend, rng: Random) -> Iterator[Element]:
    """Yield the shortest operators, and then random ones of slowly growing size."""
    short = letters(backend)
    yield from short
    yield from (a * b for a, b in combinations_with_replacement(short[1:], 2))
    yield from (a + b for a, b in combinations(short, 2))
    for size in count(2):
        yield from (
            random_operator(backend, size, rng.randint(2, size**2), rng) for _ in range(_FACTORS_OF_A_SIZE)
        )


def _lowering_factor(backend: GroebnerBackend, q: Matrix, gains: Matrix, rng: Random) -> Matrix:
    """Return an `f` such that ``q`` and the ``gains`` times `f` generate a smaller operator than ``q``."""
    lead = _least(backend, q)[0]
    factors = (from_rows(backend.ring, 1, [[f]]) for f in _factors(backend, rng))
    return next(f for f in factors if _least(backend, stacked(q, product(gains, f)))[0] < lead)


def descent(backend: GroebnerBackend, column: Matrix) -> Absorption:
    """Absorb the last of three nonzero operators into the other two."""
    ring, rng = backend.ring, Random(0)
    c, found = submatrix(column, [2]), Absorption(2, [ring.zero()] * 3)
    while not backend.contains(pair := found.applied(column), c):
        lead, least = _least(backend, submatrix(backend.left_kernel(stacked(c, pair)), None, [0]))
        report(f"Stafford's descent is at the exponents {lead}")
        q = from_rows(ring, 1, [[least]])
        kernel = backend.right_kernel(backend.solve_left(pair, product(q, c)))
        g = from_rows(ring, 1, [[a] for a in min(rows_of(kernel.transpose()), key=printed_size)])
        syzygies = submatrix(backend.left_kernel(stacked(pair, product(q, c))), None, [0, 1])
        step = product(g, _lowering_factor(backend, q, product(syzygies, g), rng)).list()
        found = Absorption(2, [*(a + b for a, b in zip(found.multipliers, step)), ring.zero()])
    return found


def search_stages(backend: Backend, column: Matrix) -> Iterable[int]:
    """Return the stages of the search for multipliers; it goes on until it succeeds where there is no descent."""
    return range(2 * degree_of(backend, column) + 7) if isinstance(backend, GroebnerBackend) else count()


def absorption_by_descent(backend: Backend, column: Matrix) -> Absorption:
    """Absorb one of at least three generators of a left ideal into the two next shortest."""
    assert isinstance(backend, GroebnerBackend)
    chosen = sorted(range(column.nrows()), key=lambda i: printed_size([column[i, 0]]))[2::-1]
    multipliers = dict(zip(chosen, descent(backend, submatrix(column, chosen)).multipliers))
    return Absorption(chosen[2], [multipliers.get(i, backend.ring.zero()) for i in range(column.nrows())])
