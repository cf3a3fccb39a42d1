import pytest

from hardsearch import InputError, check_weighted


def test_the_papers_g_reaches_the_papers_values():
    check = check_weighted()
    assert not check.broken
    assert 0.5014 <= check.guarantee < 0.50141
    symmetric, backup, compensated = check.cases
    assert symmetric.at == pytest.approx({"lambda": 0.0344402, "theta": 1}, abs=0.001)
    assert 0.5016 <= backup.proven <= backup.lowest < 0.5017
    assert compensated.lowest == pytest.approx(symmetric.lowest)


@pytest.mark.parametrize("g", ["0:0.5,1:0.5", "0:0.5,0.3:0.5,0.3:0.5,1:0.5", lambda y: 0.5])
def test_a_constant_g_keeps_just_g_less_h(g):
    assert check_weighted(g=g).guarantee == pytest.approx(0.45, abs=1e-5)


@pytest.mark.parametrize(
    ("g", "causes"),
    [
        ("0:0.39,1:0.5", ["within [0.4, 0.6]"]),
        ("0:0.4,1:0.61", ["within [0.4, 0.6]"]),
        ("0:0.45,0.1:0.5,1:0.5", ["own slope"]),
        ("0:0.45,0.5:0.45,0.5:0.5,1:0.5", ["own slope"]),
        ("0:0.52,1:0.55", ["least at 0"]),
        ("0:0,1:1", ["within [0.4, 0.6]", "own slope"]),
        ("0:0.4,1:0.6", []),
        ("0:0.5,1:0.55", []),  # g(0) - h(0) = 1 - g(1) exactly
    ],
)
def test_broken_side_conditions_void_the_guarantee(g, causes):
    check = check_weighted(g=g)
    assert all(cause in line for cause, line in zip(causes, check.broken, strict=True))
    assert (check.guarantee is None) == bool(causes)
    assert all(case.proven <= case.lowest < 1 for case in check.cases)


@pytest.mark.parametrize("g", ["", "0:0.6,1:0.5", "0:0.5", "0:nan,1:1"])
def test_a_g_that_is_no_rising_function_is_refused(g):
    with pytest.raises(InputError):
        check_weighted(g=g)
