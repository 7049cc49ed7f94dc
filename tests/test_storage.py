"""Saving and loading, within one Sage and from the samples that both Sages saved."""

import pickle

import pytest
from rings import random_over
from sage.all import QQbar, dumps, load, loads
from stored_samples import printed_samples, samples
from support import DATA, A, seeds

from sage_intdiff import (
    IntDiffAlgebra,
    IntDiffSystem,
    PresentedModule,
    UnsupportedError,
    as_equations,
    limits,
    storage,
)

SAMPLES = samples()


@pytest.mark.parametrize("name", SAMPLES)
def test_round_trip(name):
    assert loads(dumps(SAMPLES[name])) == SAMPLES[name] == pickle.loads(pickle.dumps(SAMPLES[name]))


@pytest.mark.parametrize("path", sorted((DATA / "saved").glob("format-*.sobj")), ids=lambda path: path.name)
def test_saved_samples_load_whole(path):
    saved = load(str(path))
    for name, (value, text) in saved.pop("printed", {}).items():
        assert str(value) == text, name
    assert len(saved) > 40
    for name, value in saved.items():
        assert value == SAMPLES[name], name
    assert saved["morphism"].Q() == SAMPLES["morphism"].Q()
    assert saved["solutions"].basis() == SAMPLES["solutions"].basis()
    assert saved["decomposition"].isomorphism().is_bijective()


def test_results_print_the_same_after_a_round_trip():
    for name, value in printed_samples().items():
        assert str(loads(dumps(value))) == str(value), name


def test_equations_of_format_1_load_whole():
    saved = load(str(DATA / "saved" / "equations-format-1.sobj"))
    system = IntDiffSystem("u' + a*integrate(cos(t - s)*u(s), s, 0, t) = f(t), u(0) = sqrt(2)", "u", "t")
    assert saved["system"] == system == saved["solution"].system()
    assert saved["equations"] == system.differential_system()
    assert str(saved["series"]) == str(system.series_solutions(3))
    [formula], [value] = saved["roots"], saved["certified values"]
    assert abs(formula.subs(t=1).n() - value.mid()) < 1e-14 and saved["certified values"].certified
    assert abs(saved["values"][0] - 1.37142781657475) < 1e-13 and not saved["values"].certified
    assert isinstance(saved["error"], UnsupportedError) and str(saved["pieces"][0].below) == "t*s - s"
    assert "log(2)" in str(as_equations(saved["matrix"], "u"))


def test_earlier_module_names_import():
    from sage_intdiff.equations.boundary import BoundaryProblem
    from sage_intdiff.equations.errors import UnsupportedError as earlier

    assert earlier is UnsupportedError and BoundaryProblem is type(SAMPLES["boundary problem"])


@seeds(1)
def test_modules_over_every_ring(rng, ring):
    M = PresentedModule(random_over(rng, ring, 2, 2))
    assert loads(dumps(M)) == M and loads(dumps(M.identity())) == M.identity()


def test_fields_left_to_sage():
    a = IntDiffAlgebra(QQbar, "t, D, J, e").gen(1) * QQbar(-2).sqrt()
    assert loads(dumps(a)) == a


def test_what_was_saved_loads_under_any_limits():
    with limits(exponent=10**6):
        data = dumps(A("D^200000"))
    assert loads(data).index() == 200000


def test_newer_format_is_named():
    with pytest.raises(ValueError, match="newer sage_intdiff"):
        storage.restore("operator", storage.FORMAT_VERSION + 1, ())
