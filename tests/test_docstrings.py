"""`help()` answers for every public name, and every example in the package's docstrings prints what it shows.

This is the one place where those examples are run. Each starts in an empty folder. One that imports
hardsearch runs as a user would type it, and any other sees the names of its own module.
"""

import ast
import doctest
import inspect
import re
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import hardsearch

ROOT = Path(__file__).parents[1]
AS_A_USER = ">>> import hardsearch\n"
PUBLIC = [
    *hardsearch.__all__,
    *(f"Zoo.{name}" for name in vars(hardsearch.Zoo) if not name.startswith("_")),
    "Graph.from_preferences",
    "Executions",
    "Executions.without",
]
# A call of one of these starts Ray, or computes for many seconds.
SLOW = re.compile(r"^(>>>|\.\.\.) .*\b(run_search|resume|sweep|tune|rank_known|reproduce)\(", re.M)


def public(name):
    first, *rest = name.split(".")
    home = import_module("hardsearch.analysis.executions") if first == "Executions" else hardsearch
    found = reduce(getattr, rest, getattr(home, first))
    return found.fget if isinstance(found, property) else found


def sections_of(docstring):
    """The text under each underlined heading."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def explained_in(section):
    """The names in lines such as `a, b : int` that have an indented explanation under them."""
    lines = re.findall(r"^([*\w][*\w, ]*?)(?: :.*)?\n +\S", section, re.M)
    return {name.lstrip("*") for line in lines for name in line.split(", ")}


def faults_of(thing):
    docstring = inspect.cleandoc(thing.__doc__ or "")  # `getdoc` would accept that of a base class
    if not docstring:
        return ["no docstring"]
    sections, faults = sections_of(docstring), []
    if AS_A_USER not in sections.get("Examples", ""):
        faults.append("no example that imports hardsearch")
    is_class = inspect.isclass(thing)
    if is_class and issubclass(thing, Exception):
        return faults
    signature = inspect.signature(thing)
    if not is_class and signature.return_annotation not in (None, "None") and not sections.get("Returns"):
        faults.append("no Returns")
    taken = {name for name in signature.parameters if name != "self" and not name.startswith("_")}
    parameters = explained_in(sections.get("Parameters", ""))
    attributes = explained_in(sections.get("Attributes", "")) if is_class else set()
    faults += [f"{name} is not explained" for name in sorted(taken - parameters - attributes)]
    return faults + [f"{name} is no parameter" for name in sorted(parameters - taken)]


def docstrings_in(node, name):
    yield name, ast.get_docstring(node) or ""
    for child in node.body:
        if isinstance(child, ast.ClassDef | ast.FunctionDef):
            yield from docstrings_in(child, f"{name}.{child.name}")


def examples():
    """They are read from the source, so that collecting them imports nothing."""
    for path in sorted((ROOT / "hardsearch").rglob("*.py")):
        if ">>> " not in (source := path.read_text(encoding="utf-8")):
            continue
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for name, docstring in docstrings_in(ast.parse(source), module):
            if ">>> " in docstring:
                marks = [pytest.mark.slow] if SLOW.search(docstring) else []
                yield pytest.param(module, docstring, id=name, marks=marks)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_parameters_its_result_and_an_example(name):
    assert faults_of(public(name)) == []


def test_what_a_docstring_lacks_is_seen():
    def lacking(size, seed, *, time) -> int:
        """It mentions `seed`.

        Parameters
        ----------
        size, trials : int
            These are explained.
        time : float
        """

    assert faults_of(lambda: None) == ["no docstring"]
    assert faults_of(lacking) == [
        "no example that imports hardsearch",
        "no Returns",
        "seed is not explained",
        "time is not explained",
        "trials is no parameter",
    ]


@pytest.mark.parametrize(("module", "docstring"), list(examples()))
def test_an_example_prints_what_it_shows(module, docstring, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"} if AS_A_USER in docstring else vars(import_module(module))
    test = doctest.DocTestParser().get_doctest(docstring, names, module, None, 0)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    said = []
    failed, attempted = runner.run(test, out=said.append)
    assert attempted and not failed, "".join(said)
