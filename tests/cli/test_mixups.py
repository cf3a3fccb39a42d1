"""`--param` in place of `--set`."""

import shutil

import pytest

from tests.manual import ROOT

OWN = "my_product.py:product"


@pytest.fixture(autouse=True)
def own_algorithm(tmp_path):
    shutil.copy(ROOT / "docs" / "examples" / "my_product.py", tmp_path)


@pytest.mark.parametrize(
    "line",
    [
        f"eval paw --algorithm {OWN}",
        f"eval 95506b --algorithm {OWN}",
        f"eval --known --algorithm {OWN}",
        f"explain bomb --algorithm {OWN}",
        f"scan bomb --algorithm {OWN}",
        f"search --algorithm {OWN}",
        f"search --family bomb --algorithm {OWN}",
        f"shrink paw --algorithm {OWN}",
        f"sweep --vertices 4 --algorithm {OWN}",
        f"tune {OWN}",
        f"zoo add paw --algorithm {OWN}",
        f"zoo export paw --algorithm {OWN}",
    ],
)
def test_a_parameter_of_the_algorithm_points_to_set(cli, line):
    done = cli(f"{line} --param a=0.8")
    assert (done.status, done.err.count("error: ")) == (2, 1)
    assert "with --set" in done.err


@pytest.mark.parametrize(
    "line",
    [
        f"eval paw --algorithm {OWN} --param b=1",
        f"eval nowhere --algorithm {OWN} --param a=1",
        "eval paw --param a=1",
        "eval paw --algorithm gone.py:f --param a=1",
        "families --param a=1",
    ],
)
def test_other_mistakes_do_not(cli, line):
    done = cli(line)
    assert done.status == 2
    assert "--set" not in done.err
