r"""
Linear systems at any precision, with null spaces

All factorizations are in double precision, and iterative refinement gives the other digits. A matrix that is
rectangular or nearly singular is first bordered so that it becomes well conditioned. What the border hides is a
small matrix, whose rank is decided at the full precision.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from .arithmetic import DOUBLE, Arithmetic, Array, is_complex, rough, size

Solver = Callable[[Array], Array]

# Singular values below this are left to the full precision.
_SUSPECT = 1e-10
_DENSE_UP_TO = 400


def scattered(count: int) -> Array:
    """Return numbers between -1 and 1 without a pattern, the same at each call."""
    return np.sin(np.arange(1.0, count + 1) ** 2)


def factored(matrix: Array | sparse.spmatrix) -> Solver:
    """Return a function that solves with a square matrix of doubles. It gives NaN if the matrix is singular."""
    if sparse.issparse(matrix) and matrix.shape[0] > _DENSE_UP_TO and matrix.nnz < matrix.shape[0] ** 2 / 8:
        try:
            solve = splu(matrix.tocsc()).solve
        except RuntimeError:
            return lambda right: right * np.nan
    else:
        dense = matrix.toarray() if sparse.issparse(matrix) else matrix
        factor, substitute = linalg.get_lapack_funcs(("getrf", "getrs"), (dense,))
        factors = factor(dense)[:2]

        def solve(right: Array) -> Array:
            return substitute(*factors, right)[0]

    if matrix.dtype.kind == "c":
        return lambda right: solve(right.astype(complex))
    return lambda right: solve(right.real) + 1j * solve(right.imag) if is_complex(right) else solve(right)


def refined(solve: Solver, apply: Solver, right: Array, arithmetic: Arithmetic) -> Array:
    """Solve at the full precision, by corrections from a solver in double precision."""
    found, residual, before = None, right, np.inf
    for _ in range(2 if arithmetic is DOUBLE else arithmetic.bits // 8):
        scale = np.abs(residual).max(0, initial=0)
        scale = np.where(scale > 0, scale, 1)
        step = arithmetic.array(solve(rough(residual / scale))) * scale
        found = step if found is None else found + step
        moved, largest = (size(x).max(0, initial=0) for x in (step, found))
        change = float((moved / np.where(largest > 0, largest, 1)).max())
        if change <= 8 * arithmetic.eps or not change < before / 2:
            break
        residual, before = right - apply(found), change
    return found


def general_solution(
    matrix: Array, right: Array, tolerance: float, arithmetic: Arithmetic
) -> tuple[Array, Array]:
    """
    Solve a small system by complete pivoting, taking entries below ``tolerance`` for zero.

    Return one solution and a basis of the null space as columns, and what is left of the right side.
    """
    table = np.concatenate([matrix, right[:, None]], 1)
    rows, columns = list(range(len(table))), list(range(matrix.shape[1]))
    pivots = {}
    while rows and columns:
        sizes = size(table[np.ix_(rows, columns)])
        i, j = np.unravel_index(sizes.argmax(), sizes.shape)
        if sizes[i, j] <= tolerance:
            break
        i, j = rows.pop(i), columns.pop(j)
        row = table[i] / table[i, j]
        table = table - table[:, j, None] * row
        table[i], pivots[j] = row, i
    found = arithmetic.zeros((matrix.shape[1], 1 + len(columns)), table)
    found[columns, 1 + np.arange(len(columns))] += 1
    for j, i in pivots.items():
        found[j] = np.concatenate([table[i, -1:], -table[i, columns]])
    return found, table[rows, -1]


class Solved(NamedTuple):
    """
    The solutions of a linear system, as columns.

    - ``family`` -- one solution, then a basis of the null space
    - ``noise`` -- what rounding errors may add to each of these
    - ``probes`` -- solutions that show which functions the panels must be able to carry
    - ``mismatch`` -- by how much the system is inconsistent, relative to its solution
    - ``least`` -- the smallest singular value that counts as nonzero, roughly
    """

    family: Array
    noise: Array
    probes: Array
    mismatch: float
    least: float


def _least_singular_value(solve: Solver, count: int) -> float:
    x = scattered(count)[:, None]
    for _ in range(2):
        x = solve(x / np.linalg.norm(x))
        growth = np.linalg.norm(x)
    first = np.linalg.norm(solve(scattered(count)[:, None])) / count**0.5
    return float(np.nan_to_num(1 / max(growth, first * count**0.5 / 2)))


def _border(matrix: sparse.spmatrix, slacks: Array) -> tuple[Array, Array, float]:
    """Return columns that complete the range, rows that fix the null space, and the next singular value."""
    left, values, right = linalg.svd(matrix.toarray(), check_finite=False, lapack_driver="gesdd")
    rank = np.count_nonzero(values > _SUSPECT)
    missed = left[:, rank:]
    # Smooth columns are preferred, since they keep the solution smooth when the system is inconsistent.
    choices = np.concatenate([slacks, 1e-5 * missed], 1)
    order = (
        linalg.qr(missed.conj().T @ choices, mode="r", pivoting=True)[1] if missed.size else np.zeros(0, int)
    )
    columns = choices[:, order[: missed.shape[1]]]
    return columns / np.linalg.norm(columns, axis=0), right[rank:], float(values[rank - 1])


def solve_system(
    matrix: sparse.spmatrix,
    apply: Solver,
    right: Array,
    slacks: Array,
    tolerance: float,
    arithmetic: Arithmetic,
) -> Solved:
    """
    Solve a system whose rows and columns are scaled. ``apply`` is ``matrix`` at the full precision.

    ``right`` has the right side and a probing one. ``slacks`` has columns that may absorb an inconsistency.
    """
    height, width = matrix.shape
    columns, rows, least = np.zeros((height, 0)), np.zeros((0, width)), 0.0
    if height == width:
        solve = factored(matrix)
        least = _least_singular_value(solve, width)
    if not least > _SUSPECT:
        columns, rows, least = _border(matrix, slacks)
        wide = sparse.hstack([matrix, sparse.csr_matrix(columns)])
        solve = factored(
            sparse.vstack([wide, sparse.csr_matrix(np.pad(rows, ((0, 0), (0, columns.shape[1]))))])
        )
    count, exact = len(rows), [arithmetic.array(x) for x in (columns, rows)]

    def bordered(x: Array) -> Array:
        image = apply(x[:width])
        return np.concatenate(
            [image + exact[0] @ x[width:] if len(x) > width else image, exact[1] @ x[:width]]
        )

    sides = arithmetic.zeros((height + count, 2 + count), right)
    sides[:height, :2] = right[:, ::-1]
    sides[height + np.arange(count), 2 + np.arange(count)] += 1
    found = refined(solve, bordered, sides, arithmetic)
    hidden, sizes = found[width:, 2:], size(found[:width, 1]).max() + size(right[:, 0]).max()
    weights, left = general_solution(hidden, -found[width:, 1], tolerance, arithmetic)
    family = found[:width, 2:] @ weights if count else arithmetic.zeros((width, 1))
    family = family + np.concatenate([found[:width, 1:2], arithmetic.zeros((width, family.shape[1] - 1))], 1)
    errors = arithmetic.eps * (abs(matrix) @ size(family).astype(float)) * scattered(height)[:, None]
    noise = solve(np.pad(errors, ((0, count), (0, 0))))[:width]
    values = linalg.svdvals(rough(hidden)) if hidden.size else np.zeros(0)
    least = min([least, *values[: count + 1 - family.shape[1]]])
    probes = rough(found[:width, [0, *range(2, 2 + count)]])
    return Solved(family, noise, probes, float(size(left).max(initial=0) / sizes) if sizes else 0.0, least)
