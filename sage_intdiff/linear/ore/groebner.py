r"""
Linear algebra over a G-algebra, by Gröbner bases
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import comb
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Matrix

from ...plural.algebra import GAlgebra, Relations, reversed_terms
from ...plural.notation import Terms
from ...plural.process import tidying
from ...plural.pruning import irredundant
from ..matrices import identity, rows_of, submatrix
from .base import OreBackend, Role, exponents_up_to
from .schreyer import resolution_by_kernels


def _weights(count: int, relations: Relations) -> list[int]:
    """Return weights for which the commutator terms are smaller than the products."""
    bounds = [(i, j, power) for (i, j), (_, d) in relations.items() for power in d]
    if all(sum(power) < 2 for _, _, power in bounds):
        return [1] * count
    from sage.numerical.mip import MIPSolverException, MixedIntegerLinearProgram

    program = MixedIntegerLinearProgram(maximization=False, solver="PPL")
    w = program.new_variable(integer=True)
    for i in range(count):
        program.add_constraint(w[i] >= 1)
    for i, j, power in bounds:
        program.add_constraint(w[i] + w[j] >= 1 + sum(k * w[m] for m, k in enumerate(power)))
    program.set_objective(sum(w[i] for i in range(count)))
    try:
        program.solve()
    except MIPSolverException:
        raise ValueError(
            "these relations define no G-algebra: no term order is compatible with them"
        ) from None
    return [int(program.get_values(w[i])) for i in range(count)]


def _roles(names: Sequence[str], relations: Relations) -> list[Role]:
    """Read from the relations which generators are variables, derivatives and shifts."""
    count = len(names)
    found: list[list[Role]] = [[] for _ in names]
    for (i, j), (c, d) in relations.items():
        origin, first, second = (tuple(int(m == k) for m in range(count)) for k in (-1, i, j))
        if c == 1 and set(d) == {origin}:
            i, j, role = (j, i, ("derive", c)) if d[origin] == -1 else (i, j, ("derive", d[origin]))
        elif set(d) <= {second}:
            role = "substitute", c * PolynomialRing(c.parent(), names[i]).gen() + d.get(second, 0)
        elif c == 1 and set(d) == {first}:
            i, j, role = j, i, ("substitute", PolynomialRing(c.parent(), names[j]).gen() - d[first])
        else:
            return [Role("unknown")] * count
        found[j].append(Role(role[0], names[i], role[1]))
        found[i] += [] if Role("multiply", names[i]) in found[i] else [Role("multiply", names[i])]
    if any(len(roles) > 1 for roles in found):
        return [Role("unknown")] * count
    return [roles[0] if roles else Role("free") for roles in found]


def _pairings(indices: tuple[int, ...]) -> Iterator[dict[int, int]]:
    """Yield the permutations that are their own inverse, the identity first."""
    if not indices:
        yield {}
    for j in indices:
        for rest in _pairings(tuple(k for k in indices[1:] if k != j)):
            yield {indices[0]: j, j: indices[0], **rest}


class GroebnerBackend(OreBackend):
    """A ring with the standard monomials in its generators as a basis over the constants."""

    def __init__(self, ring: Any, field: Any, generators: Sequence[Any]) -> None:
        super().__init__(ring, field)
        self.coefficients, self.generators = field, list(generators)
        generators = self.generators
        count = len(generators)
        relations: Relations = {}
        for j in range(count):
            for i in range(j):
                d = self.terms(generators[j] * generators[i])
                c = d.pop(tuple(int(k in (i, j)) for k in range(count)), field.zero())
                if not c:
                    raise ValueError(
                        f"{ring} is no G-algebra: a product of generators loses its leading term"
                    )
                if c != 1 or d:
                    relations[i, j] = c, d
        self.algebra = GAlgebra(field, _weights(count, relations), relations, str(ring))
        self.order_key = self.algebra.order_key
        self.is_commutative = not relations
        self.roles = _roles([str(x) for x in generators], relations)

    def term_rows(self, rows: Sequence[Sequence[Any]]) -> list[list[Terms]]:
        """Return the terms of each entry."""
        nothing: Terms = {}
        return [[self.terms(a) if a else nothing for a in row] for row in rows]

    def _opposite_rows(self, R: Any) -> list[list[Terms]]:
        return [[reversed_terms(self.terms(a)) for a in column] for column in rows_of(R.transpose())]

    def _from_opposite(self, nrows: int, rows: Sequence[Sequence[Terms]]) -> Any:
        return self.from_terms(nrows, [list(map(reversed_terms, row)) for row in rows]).transpose()

    def _signed(self, row: list[Terms]) -> list[Terms]:
        """Return a row or its negative, whichever starts with a positive term of highest order."""
        first = next(filter(None, row))
        orders = {
            power: [k for k, role in zip(power, self.roles) if role.kind != "multiply"] for power in first
        }
        c = first[max(first, key=lambda power: (sum(orders[power]), power))]
        return (
            [{power: -x for power, x in terms.items()} for terms in row]
            if str(c).lstrip("(")[0] == "-"
            else row
        )

    def left_kernel(self, R: Any) -> Any:
        rows = self.algebra.syzygies(self.term_rows(rows_of(R)), R.ncols())
        return self.from_terms(R.nrows(), list(map(self._signed, rows)))

    def kernel_modulo(self, G: Matrix, R: Matrix, prune: bool = True) -> Matrix:
        rows = self.algebra.syzygies(self.term_rows(rows_of(G) + rows_of(R)), R.ncols(), prune, G.nrows())
        return self.from_terms(G.nrows(), list(map(self._signed, rows)))

    def right_kernel(self, R: Any) -> Any:
        return self._from_opposite(
            R.ncols(), self.algebra.opposite().syzygies(self._opposite_rows(R), R.nrows())
        )

    def solve_left(self, A: Any, Y: Any) -> Any | None:
        X = self.algebra.lift(self.term_rows(rows_of(A)), self.term_rows(rows_of(Y)), A.ncols())
        return None if X is None else self.from_terms(A.nrows(), X)

    def solve_right(self, A: Any, Y: Any) -> Any | None:
        X = self.algebra.opposite().lift(self._opposite_rows(A), self._opposite_rows(Y), A.nrows())
        return None if X is None else self._from_opposite(A.ncols(), X)

    def has_right_inverse(self, R: Matrix) -> bool:
        units = self._opposite_rows(identity(self.ring, R.nrows()))
        return not any(
            map(any, self.algebra.opposite().normal_forms(self._opposite_rows(R), units, R.nrows()))
        )

    def basis(self, R: Matrix) -> list[list[Terms]]:
        """Return the reduced Gröbner basis of the rows."""
        return self.algebra.basis(self.term_rows(rows_of(R)), R.ncols())

    def lead(self, row: Sequence[Terms]) -> tuple[tuple[int, ...], int]:
        """Return the exponents and the position of the leading term of a row."""
        terms = ((power, j) for j, entry in enumerate(row) for power in entry)
        return max(terms, key=lambda term: self.order_key(*term))

    def normal_forms(self, R: Any, rows: Sequence[Sequence[Any]]) -> list[list[Terms]]:
        return self.algebra.normal_forms(self.term_rows(rows_of(R)), self.term_rows(rows), R.ncols())

    def pruned(self, G: Matrix, modulo: Matrix = None) -> Matrix:
        rows, width = self.term_rows(rows_of(G)), G.ncols()
        given = [] if modulo is None else self.term_rows(rows_of(modulo))
        # However short the time is, no row stays that is zero modulo the given ones.
        places = [i for i, row in enumerate(self.algebra.normal_forms(given, rows, width)) if any(row)]
        with tidying():
            places = [places[i] for i in irredundant(self.algebra, [rows[i] for i in places], given, width)]
        return submatrix(G, places)

    def rank(self, R: Any) -> int:
        return len({self.lead(row)[1] for row in self.basis(R)})

    def other_generators(self, R: Any) -> Any:
        return self.from_terms(R.ncols(), list(map(self._signed, self.basis(R))))

    def resolution(self, R: Any) -> list[Any]:
        return resolution_by_kernels(self, R)

    def monomials(self, order: int, degree: int) -> list[Any]:
        count = len(self.generators)
        variables = [i for i, role in enumerate(self.roles) if role.kind == "multiply"]
        operators = [i for i in range(count) if i not in variables]
        order = order if variables else max(order, degree)
        pairs = product(exponents_up_to(count, variables, degree), exponents_up_to(count, operators, order))
        one = self.field.one()
        ordered = sorted(pairs, key=lambda pair: sum(map(sum, pair)))
        return [self.element({x: one}) * self.element({d: one}) for x, d in ordered]

    def monomial_count(self, order: int, degree: int) -> int:
        variables = sum(role.kind == "multiply" for role in self.roles)
        order = order if variables else max(order, degree)
        return comb(degree + variables, degree) * comb(order + len(self.roles) - variables, order)

    def _reverses_relations(self, images: Sequence[Any]) -> bool:
        x = self.generators
        pairs = ((i, j) for j in range(len(x)) for i in range(j))
        return all(self.reversed_image(x[j] * x[i], images) == images[i] * images[j] for i, j in pairs)

    @cached_property
    def _involution_images(self) -> list[Any]:
        """Find an involution that permutes the generators up to sign, negating derivatives if it can."""
        x = self.generators
        twisted = tuple(sorted({i for pair in self.algebra.relations for i in pair}))
        shifted = {role.name for role in self.roles if role.kind == "substitute"}
        negated = [role.kind == ("multiply" if role.name in shifted else "derive") for role in self.roles]
        for pairing in _pairings(twisted):
            for signs in product(*([-1, 1] if negated[i] else [1, -1] for i in twisted)):
                sign = dict(zip(twisted, signs))
                images = [
                    x[pairing.get(i, i)] if sign.get(i, 1) == 1 else -x[pairing[i]] for i in range(len(x))
                ]
                if all(sign[i] == sign[pairing[i]] for i in twisted) and self._reverses_relations(images):
                    return images
        raise NotImplementedError(
            f"no involution of {self.ring} is known: none permutes its generators up to sign"
        )

    def involution(self, R: Any) -> Any:
        return R.transpose() if self.is_commutative else self.reversed_matrix(R, self._involution_images)
