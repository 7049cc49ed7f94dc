"""Wide solutions of low degree, and the banded systems under them."""

import json
from pathlib import Path

import numpy as np
import pytest
from sage.all import QQ, ZZ, identity_matrix, matrix, vector
from support import A, random_matrix, read, seeds

from sage_intdiff import NoSolutionError, involution, left_inverse, right_inverse, solve_left, solve_right
from sage_intdiff.algebra.residues import SHORT_BITS, primes_below
from sage_intdiff.linear.matrices import printed_size
from sage_intdiff.recurrences import solving
from sage_intdiff.recurrences.banded import BandedSystem

CASES = json.loads((Path(__file__).parent.parent / "benchmarks/matrices.json").read_text())
MATRICES = {case["id"]: case["R"] for case in CASES}
PRIME = next(primes_below(SHORT_BITS))


@pytest.mark.parametrize("name, size", [("3x2-degree-1", 20_000), ("4x3-degree-1", 500_000)])
def test_inverses_are_small(name, size):
    R = read(MATRICES[name])
    X, Z = left_inverse(R), right_inverse(involution(R))
    assert X * R == 1 == involution(R) * Z
    assert max(printed_size(X.list()), printed_size(Z.list())) < size


@pytest.mark.parametrize("scale", [PRIME, QQ((1, PRIME)), 10**40 + 1])
def test_bad_primes_and_large_numbers(scale):
    R = read(MATRICES["3x2-degree-1"])
    R[0, 0] *= scale
    X = left_inverse(R)
    assert X * R == 1 and max(p.degree() for a in X.list() for p in a.band().values()) <= 5


@seeds(20)
def test_wide_and_narrow_solutions_exist_together(rng, monkeypatch):
    R = random_matrix(rng, 3, rng.randint(1, 2), terms=4)
    if rng.random() < 0.3:
        R = R.augment(R * random_matrix(rng, R.ncols(), 1))
    Y = rng.choice(
        [identity_matrix(A, R.ncols()), random_matrix(rng, 2, 3) * R, random_matrix(rng, 1, R.ncols())]
    )

    def solvable():
        try:
            return solve_left(R, Y) * R == Y, involution(R) * solve_right(involution(R), involution(Y))
        except NoSolutionError:
            return None

    monkeypatch.setattr(solving, "BEZOUT_DEGREE", 0)
    wide = solvable()
    monkeypatch.setattr(solving, "BEZOUT_DEGREE", 10**6)
    monkeypatch.setattr(solving, "BEZOUT_BITS", 10**12)
    assert wide == solvable() and wide in (None, (True, involution(Y)))


@seeds(5)
def test_banded_system_against_dense_algebra(rng):
    blocks = [[[rng.randint(-(10**12), 10**12) for _ in range(7)] for _ in range(3)] for _ in range(6)]
    M = matrix(
        ZZ, [[0] * 2 * k + row + [0] * (10 - 2 * k) for k, block in enumerate(blocks) for row in block]
    )
    target = [rng.randint(-9, 9) for _ in range(17)]
    system = BandedSystem(np.array([target], dtype=object), PRIME)
    for k, block in enumerate(blocks):
        system.add(np.array(block, dtype=object), 2 * k)
        assert system.rank == M[: 3 * k + 3].rank()
    [(numerators, denominator)] = system.solutions()
    assert vector(ZZ, [numerators.get(i, 0) for i in range(18)]) * M == denominator * vector(ZZ, target)


def test_a_prime_that_misleads_is_noticed():
    system = BandedSystem(np.array([[1, 1]], dtype=object), PRIME)
    system.add(np.array([[1, 1 + PRIME]], dtype=object), 0)
    assert system.first_missed() is None and system.solutions() is None
