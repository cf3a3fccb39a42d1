"""The page templates. Every value that goes into one is escaped, unless it is `Markup`."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

import hardsearch
from hardsearch.algorithms import full_title, short_title
from hardsearch.algorithms.written import PAGE, WRITTEN
from hardsearch.evaluation import printing
from hardsearch.evaluation.confidence import INEQUALITIES
from hardsearch.rounding import at_least, at_most
from hardsearch.views import curves, numbers
from hardsearch.views.citations import THE_PAPER, cited
from hardsearch.views.origins import story_of
from hardsearch.views.scene import printable
from hardsearch.views.theorem import bounds_every_algorithm
from hardsearch.zoo.listing import (
    classes_text,
    exhaustive_text,
    g_text,
    outgrown_text,
    sought_text,
)

GENERATOR = '<meta name="generator" content="hardsearch">'


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def static_file(name: str) -> bytes:
    """A style sheet or a script that the pages of a site share."""
    return (files("hardsearch.views") / "templates" / name).read_bytes()


def entry_title(label: str) -> str:
    """What a page calls an entry's algorithm, or the two of a gap."""
    return " versus ".join(map(short_title, label.split(" versus ")))


def _shown(value: object) -> object:
    if hasattr(value, "__html__"):
        return value
    return text if (text := str(value)).isprintable() else printable(text)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("hardsearch.views"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        finalize=_shown,
    )
    environment.globals |= {
        "generator": GENERATOR,
        "root": None,  # the way to the site's top folder, which a page that stands alone has not
        "the_paper": THE_PAPER,
        "version": hardsearch.__version__,
        "written_proofs": WRITTEN,
        "written_page": PAGE,
    }
    environment.filters |= {
        "at_most": at_most,
        "at_least": at_least,
        "score": printing.score_text,
        "sought_text": sought_text,
        "points": curves.points_of,
        "entry_title": entry_title,
        "inequality": INEQUALITIES.get,
        "cited": cited,
        "full_title": full_title,
        "short_title": short_title,
        "story": story_of,
        "ceiling": numbers.ceiling,
        "classes_text": classes_text,
        "exhaustive_text": exhaustive_text,
        "outgrown_text": outgrown_text,
        "g_text": g_text,
        "grouped": numbers.grouped,
        "interval": printing.interval_text,
        "limit": printing.limit_text,
        "evidence": printing.EVIDENCE.get,
        "ratio": numbers.ratio_text,
        "with_error": numbers.with_error,
    }
    environment.tests["best"] = bounds_every_algorithm
    return environment
