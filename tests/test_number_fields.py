"""The split form of polynomials over number fields, against Sage's own arithmetic and the generic path."""

import pytest
from sage.all import QQ, CyclotomicField, NumberField, QuadraticField
from support import act, assert_same_rows, random_matrix, random_operator, random_polynomial, seeds

from sage_intdiff import IntDiffAlgebra, left_kernel
from sage_intdiff.algebra.split_polynomials import split_ring
from sage_intdiff.constants import quotients
from sage_intdiff.recurrences import domains

x = QQ["x"].gen()
FIELDS = {
    "linear": NumberField(2 * x - 3, "a"),
    "quadratic": QuadraticField(2),
    "not monic": NumberField(3 * x**2 + x / 2 + 5, "a"),
    "cubic": NumberField(x**3 - x - 1, "a"),
    "with a subfield": CyclotomicField(8),
    "sextic": CyclotomicField(7),
}
every_field = pytest.mark.parametrize("field", FIELDS.values(), ids=list(FIELDS))


def polynomial_over(rng, field, degree):
    """Return a polynomial of this degree, at times over a subfield."""
    powers = (field.gen() ** rng.choice([1, 1, 1, 2, 0])).powers(field.degree())
    lower = [sum(QQ((rng.randint(-4, 4), rng.randint(1, 3))) * b for b in powers) for _ in range(degree)]
    return field["n"]([*lower, rng.choice(powers) * 2])


@every_field
@seeds(8)
def test_arithmetic(field, rng):
    split = split_ring(field["n"])
    p, q = (polynomial_over(rng, field, rng.randint(0, 5)) for _ in range(2))
    assert (split(p) * split(q)).joined() == p * q
    assert (split(p) + -split(q)).joined() == p - q
    assert split(p).shifted(-3).joined() == p(p.parent().gen() - 3)
    assert split(p).degree() == p.degree()
    assert not split(p) * split.zero() and split(p - p).degree() == -1


@every_field
@seeds(8)
def test_division(field, rng):
    split = split_ring(field["n"])
    p, q, r = (polynomial_over(rng, field, rng.randint(low, 4)) for low in (0, 1, 0))
    assert split(p * q).exact_quotient(split(p)).joined() == q
    assert split(p * q + field.gen()).exact_quotient(split(q)) is None
    assert (split(p) // split(q)).joined() == p // q
    assert split(p * q).gcd(split(r * q)).joined() == (p * q).gcd(r * q).monic()


@every_field
@seeds(2)
def test_product_of_high_order(field, rng):
    algebra = IntDiffAlgebra(field)
    a, b = (random_operator(rng, algebra, 12, 4) + algebra("t^8*D^9") * field.gen() for _ in range(2))
    p = random_polynomial(rng, algebra, 30)
    assert act(a * b, p) == act(a, act(b, p))


@every_field
@seeds(4)
def test_kernel_agrees_with_the_generic_path(field, rng, monkeypatch):
    R = random_matrix(rng, 3, 2, IntDiffAlgebra(field), terms=3)
    K = left_kernel(R)
    assert K.nrows() and not K * R
    monkeypatch.setattr(domains, "split_ring", lambda ring: None)
    domains.domain_of.cache_clear()
    try:
        assert type(domains.domain_of(field["n"])) is domains.Domain
        assert_same_rows(K, left_kernel(R))
    finally:
        domains.domain_of.cache_clear()


@pytest.mark.parametrize("kind", ["denominator", "leading", "coincidence"])
def test_fractions_cancel_at_a_bad_prime(kind):
    field = QuadraticField(2)
    ring = field["y, z"]
    (y, z), r, prime = ring.gens(), field.gen(), quotients._reduction(ring)[0].characteristic()
    common = {"denominator": y / prime + r * z + 1, "leading": prime * y * z + r, "coincidence": y + r}[kind]
    p, q = y**2 + z + r * y + 1, y**2 + z + r * y + 1 + prime
    fractions = quotients.fraction_field(ring)
    result = fractions(p * common) / fractions(q * common)
    assert (result.numerator(), result.denominator()) == (p, q)
