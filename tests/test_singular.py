"""The use of Singular: large exponents, threads, forks, tidying within its time, and unsupported rings."""

import os
import re
import signal
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from rings import control_system, random_over, weyl
from sage.all import (
    AA,
    GF,
    QQ,
    RR,
    SR,
    ZZ,
    ExteriorAlgebra,
    FreeAlgebra,
    LaurentPolynomialRing,
    PowerSeriesRing,
    Zmod,
    matrix,
)
from support import assert_equal, assert_same_rows, seeds

from sage_intdiff import (
    IntDiffAlgebra,
    LimitError,
    PresentedModule,
    left_kernel,
    right_kernel,
    solve_left,
    solve_right,
)
from sage_intdiff.linear.functions import backend_for
from sage_intdiff.linear.matrices import from_rows, identity, product, stacked
from sage_intdiff.plural import algebra, process


def chain(ring, z):
    """Return a matrix whose left kernel is ``(z^2, -z, 1, -z^3)``."""
    one, zero = ring.one(), ring.zero()
    return from_rows(ring, 3, [[z, one, zero], [zero, z, one], [zero, zero, z], [one, zero, zero]])


def power(backend, i, k):
    return backend.element({tuple(k * (i == j) for j in range(len(backend.generators))): backend.field.one()})


@pytest.mark.parametrize("ring", [QQ["x, y, z, w"], QQ["x, y, z"], weyl("x, y"), weyl("x, y, z, w")], ids=str)
@pytest.mark.parametrize("i, k", [(0, 5000), (0, 30000), (2, 22000), (1, 65535)])
def test_large_exponents_are_right_or_refused(ring, i, k):
    backend = backend_for(ring)
    R, last = chain(ring, power(backend, i, k)), from_rows(ring, 3, [[ring.zero(), ring.zero(), ring.one()]])
    try:
        K, X = left_kernel(R), solve_left(R, last)
        columns = right_kernel(R.transpose())
    except LimitError:
        assert backend.is_commutative and 3 * k > 65535
        return
    expected = [
        [power(backend, i, n * k) * sign for n, sign in [(2, s), (1, -s), (0, s), (3, -s)]] for s in (1, -1)
    ]
    assert K.list() in expected and columns.list() in expected
    assert_equal(product(X, R), last)


def test_overflow_is_noticed_in_the_answer(monkeypatch):
    monkeypatch.setattr(algebra, "_SAFE_TOTAL_DEGREE", 10**9)
    ring = weyl("x, y")
    R = chain(ring, power(backend_for(ring), 0, 30001))
    K = left_kernel(R)
    assert K.nrows() == 1 and not any(product(K, R).list())


@pytest.mark.parametrize("count", range(1, 8))
def test_large_exponents_of_parameters(count):
    field = QQ[tuple(f"a{i}" for i in range(count))].fraction_field()
    ring = field["x, y"]
    for a in field.gens():
        try:
            [[_, _, one, cube]] = left_kernel(chain(ring, ring(a**30000)))
        except LimitError:
            assert count > 1
        else:
            assert field(cube / one).numerator().degree() == 90000


def kernel_works():
    _, d = weyl().gens()
    return process.run("print(1);") == ["1"] and left_kernel(matrix([[d], [d * d]])).list() == [d, -1]


def test_threads_that_come_and_go():
    def slow(k):
        return process.run(f"int n = 0; while (n < {2000 * k}) {{ n++; }}\nprint({k});")

    for _ in range(3):
        with ThreadPoolExecutor(3) as pool:
            assert list(pool.map(slow, range(6))) == [[str(k)] for k in range(6)]
    assert kernel_works()


def test_singular_ends_with_its_thread():
    started = []
    thread = threading.Thread(target=lambda: started.append(kernel_works() and process._PROCESS._child.pid))
    thread.start()
    thread.join()
    with pytest.raises(ProcessLookupError):
        os.kill(started[0], 0)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_fork_while_another_thread_computes():
    children, errors = [], []

    def endless():
        process.run("")
        children.append(process._PROCESS._child)
        with pytest.raises(RuntimeError) as caught:
            process.run("while (1) { }")
        errors.append(str(caught.value))

    assert kernel_works()
    thread = threading.Thread(target=endless)
    thread.start()
    while not children or children[0].clock() < 0.1:
        time.sleep(0.01)
    try:
        if not (pid := os.fork()):
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(120)
            try:
                os._exit(int(not kernel_works()))
            finally:
                os._exit(2)
        assert os.waitpid(pid, 0)[1] == 0 and thread.is_alive() and kernel_works()
    finally:
        children[0].kill()
        thread.join()
    assert "Singular ended" in errors[0]


def test_any_temporary_folder(tmp_path, monkeypatch):
    folder = tmp_path / "a\"b\\c d'"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    process._PROCESS.stop()
    assert kernel_works()


def test_long_scripts_and_early_errors():
    script = "".join(f'print("{"x" * 100}");\n' for _ in range(3000))
    assert len(process.run(script)) == 3000
    with pytest.raises(RuntimeError, match="Singular stopped"):
        process.run("no_such_command(1);\n" + script)
    assert kernel_works()


def test_allowance_keeps_what_was_printed():
    with pytest.raises(process.OutOfTime) as caught, process.allowance(0.1):
        process.run("print(7); while (1) { }")
    assert caught.value.lines == ["7"] and kernel_works()


@pytest.mark.parametrize("ring", [QQ["x, y, z"], weyl()], ids=str)
@seeds(3)
def test_answers_stay_right_without_time_for_tidying(rng, ring, monkeypatch):
    R = random_over(rng, ring, 3, 2) * random_over(rng, ring, 2, 2, terms=1)
    with monkeypatch.context() as patch:
        patch.setattr(process, "_LEAST_TIDYING", -1e9)
        M = PresentedModule(R)
        K, torsion, ext = left_kernel(R), M.torsion_submodule(), M.ext(1)
    N = PresentedModule(R)
    assert_same_rows(K, left_kernel(R))
    assert torsion == N.torsion_submodule() and M.is_controllable() == N.is_controllable()
    assert ext.is_zero() == N.ext(1).is_zero()


@pytest.mark.parametrize("name", ["weyl-row-a", "weyl-row-b"])
def test_kernels_of_weyl_rows(name):
    R = control_system(name)
    K, one = right_kernel(R), identity(R.base_ring(), 1)
    assert not any(product(R, K).list())
    if name == "weyl-row-b":
        # With a right inverse, the kernel is the image of a projector.
        projector = identity(R.base_ring(), 3) - product(solve_right(R, one), R)
        backend = backend_for(R.base_ring())
        assert backend.contains(backend.involution(K), backend.involution(projector))


@pytest.mark.parametrize("name", ["maxwell", "antenna", "linearized-einstein"])
def test_endomorphisms_of_large_systems(name):
    M = PresentedModule(control_system(name))
    R, ring = M.relations(), M.base_ring()
    found = [f.P() for f in M.morphisms(M)]
    assert M._vanishes(stacked(*(product(R, P) for P in found)))
    if name == "maxwell":
        # An ansatz finds nothing else.
        span = from_rows(ring, 36, [P.list() for P in found])
        trivial = PresentedModule(R).direct_sum(*[M] * 5).relations()
        ansatz = from_rows(ring, 36, [f.P().list() for f in M.morphisms(M, order=2)])
        assert M._backend.contains(stacked(span, trivial), ansatz)


def test_obstruction_to_parametrizing_einstein():
    torsion = PresentedModule(control_system("linearized-einstein")).transpose().ext(1)
    a, b, c, d = torsion.base_ring().gens()
    assert torsion.ngens() == 10 and not any((a**2 + b**2 + c**2 - d**2) * y for y in torsion.gens())


def unsupported_rings():
    P, x = QQ["x, y"], QQ["x"].gen()
    quotient = P.quotient(P.gen() ** 2)
    plain = [
        ZZ,
        QQ,
        RR,
        SR,
        Zmod(6),
        P.fraction_field(),
        ZZ["x"],
        RR["x, y"],
        GF(5)["x"],
        AA["x, y"],
        weyl(field=ZZ),
    ]
    series = [LaurentPolynomialRing(QQ, "x"), PowerSeriesRing(QQ, "x"), P["z"]]
    quotients = [quotient, quotient["z"], x.parent().quotient(x**2), P.quotient(P.gens())["z"]]
    return [
        *plain,
        *series,
        *quotients,
        ExteriorAlgebra(QQ, ["a", "b"]),
        FreeAlgebra(QQ, 2, "a, b"),
        IntDiffAlgebra(QQ, exponentials=True),
    ]


@pytest.mark.parametrize("call", [left_kernel, lambda R: PresentedModule(R).rank()])
def test_unsupported_rings_are_named(call):
    for ring in unsupported_rings():
        with pytest.raises(NotImplementedError, match=re.escape(str(ring))):
            call(matrix(ring, [[ring.one()], [ring.one()]]))
