r"""
Schreyer's resolution, which is finite over every G-algebra

The syzygies from the critical pairs of a Gröbner basis are a Gröbner basis again, for the induced order.
Sorted suitably, their leading terms lose one more variable at each step.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.structure.element import Matrix

from ..matrices import beside, from_rows, identity, product, rows_of, stacked, submatrix, zero

Power = tuple[int, ...]
Order = Callable[[Power, int], Any]


def _quotient(power: Power, divisor: Power) -> Power | None:
    difference = tuple(a - b for a, b in zip(power, divisor))
    return difference if min(difference) >= 0 else None


class _Basis:
    """A Gröbner basis for an ``order``, sorted by one variable."""

    def __init__(self, backend: Any, rows: Sequence[list[Any]], order: Order, variable: int) -> None:
        self.backend, self.order = backend, order
        self.rows = sorted(rows, key=lambda row: -self._lead(row)[0][variable])
        self.leads = [self._lead(row)[:2] for row in self.rows]

    def _lead(self, row: Sequence[Any]) -> tuple[Power, int, Any]:
        terms = ((power, j, c) for j, a in enumerate(row) for power, c in self.backend.terms(a).items())
        return max(terms, key=lambda term: self.order(*term[:2]))

    def induced_order(self, power: Power, i: int) -> Any:
        lead, position = self.leads[i]
        return self.order(tuple(a + b for a, b in zip(power, lead)), position), -i

    def _multiple(self, power: Power, i: int) -> list[Any]:
        monomial = self.backend.element({power: self.backend.coefficients.one()})
        return [monomial * a for a in self.rows[i]]

    def _syzygy(self, power: Power, i: int) -> list[Any]:
        """Divide a multiple of row ``i``, first by a later row."""
        backend = self.backend
        syzygy = [
            backend.element({power: backend.coefficients.one()} if k == i else {})
            for k in range(len(self.rows))
        ]
        rest, start = self._multiple(power, i), i + 1
        while any(rest):
            lead, position, c = self._lead(rest)
            k, quotient = next(
                (k, quotient)
                for k, (other, at) in enumerate(self.leads)
                if k >= start and at == position and (quotient := _quotient(lead, other)) is not None
            )
            multiple = self._multiple(quotient, k)
            c /= self._lead(multiple)[2]
            rest = [a - backend.ring(c) * b for a, b in zip(rest, multiple)]
            syzygy[k] -= backend.element({quotient: c})
            start = 0
        return syzygy

    def syzygies(self) -> list[list[Any]]:
        found = []
        for i, (lead, position) in enumerate(self.leads):
            later = [other for other, at in self.leads[i + 1 :] if at == position]
            powers = {tuple(max(b - a, 0) for a, b in zip(lead, other)) for other in later}
            minimal = [p for p in powers if all(q == p or _quotient(p, q) is None for q in powers)]
            found += [self._syzygy(power, i) for power in sorted(minimal)]
        return found


def _without_units(backend: Any, matrices: list[Any]) -> list[Any]:
    """Cancel each unit entry from the third matrix on, with the generator and the relation that it pairs."""
    for k in range(2, len(matrices)):
        while True:
            R = matrices[k]
            places = ((i, j) for i in range(R.nrows()) for j in range(R.ncols()))
            place = next((at for at in places if backend.unit_inverse(R[at]) is not None), None)
            if place is None:
                break
            rows, columns = ([m for m in range(size) if m != at] for size, at in zip(R.dimensions(), place))
            inverse = from_rows(backend.ring, 1, [[backend.unit_inverse(R[place])]])
            change = product(submatrix(R, rows, place[1:]), inverse, submatrix(R, place[:1], columns))
            matrices[k - 1 : k + 1] = (
                submatrix(matrices[k - 1], columns),
                submatrix(R, rows, columns) - change,
            )
            matrices[k + 1 : k + 2] = [submatrix(after, None, rows) for after in matrices[k + 1 : k + 2]]
    while len(matrices) > 1 and not matrices[-1].nrows():
        matrices.pop()
    return matrices


def schreyer_resolution(backend: Any, R: Any) -> list[Any]:
    """Return a finite free resolution that starts with ``R``."""
    ring = backend.ring
    rows, order, chain = rows_of(backend.other_generators(R)), backend.order_key, [R.transpose()]
    while rows or len(chain) < 5:
        basis = _Basis(backend, rows, order, (len(chain) - 1) % len(backend.generators))
        chain.append(from_rows(ring, chain[-1].nrows(), basis.rows))
        rows, order = basis.syzygies(), basis.induced_order
    # That resolves the Gröbner basis G. With R = A*G and G = B*R it carries over to R.
    _, G, G2, G3, G4, *rest = chain
    A, B = backend.solve_left(G, R), backend.solve_left(R, G)
    Z = backend.solve_left(G2, identity(ring, G.nrows()) - product(B, A))
    second = stacked(identity(ring, R.nrows()) - product(A, B), product(G2, B))
    third = stacked(beside(B, -Z), beside(zero(ring, G3.nrows(), R.nrows()), G3))
    fourth = beside(zero(ring, G4.nrows(), G.nrows()), G4)
    return _without_units(backend, [R, second, third, fourth, *rest])


def resolution_by_kernels(backend: Any, R: Matrix) -> list[Matrix]:
    """Return ``R`` and its successive left kernels if they end soon, and else Schreyer's resolution."""
    matrices = [R]
    for _ in range(len(backend.generators) + 2):
        kernel = backend.left_kernel(matrices[-1])
        if not kernel.nrows():
            return matrices
        matrices.append(kernel)
    # Past the global dimension the kernels are projective, and small generating sets may cycle.
    return schreyer_resolution(backend, R)
