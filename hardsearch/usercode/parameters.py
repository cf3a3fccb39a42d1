"""The parameters that a decorator declares for a family or a rule, each with what a search tries for it."""

from __future__ import annotations

import inspect
import math
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

from hardsearch.errors import InputError, unknown

Range = tuple[float, float] | list[Any] | Literal["seed"]
"""As it is declared: the lowest and the highest number, a list of choices, or the seed of something
random."""

Setting = dict[str, bool | int | float | str]
"""The values of a rule's parameters, by name."""

SEEDS = 0, 2**31  # the range of a parameter that is declared a seed


@dataclass(frozen=True)
class Parameter:
    """A parameter with what a search tries for it: `choices`, or else the numbers from `low` to `high`.

    The range guides the search alone, and any value that the family accepts can be evaluated. The values of
    one that `is_seed` have no order, so a search draws them at random. `about` says what it means.
    """

    name: str
    default: Any
    low: float = 0
    high: float = 0
    choices: tuple[Any, ...] = ()
    is_seed: bool = False
    about: str = ""

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    @property
    def every_value(self) -> Sequence[Any] | None:
        """What a search may try, a choice as its text. None if it is continuous."""
        if self.choices:
            return [str(choice) for choice in self.choices]
        if self.whole:
            return range(int(self.low), int(self.high) + 1)
        return [self.low] if self.low == self.high else None

    @property
    def opening(self) -> Any:
        """The default, or the nearest value that is searched. A default of None stands for no upper end."""
        return self.kept_within(self.high if self.default is None and not self.choices else self.default)

    def kept_within(self, value: Any) -> Any:
        """The value if a search may try it, and otherwise the nearest number or the first choice."""
        if self.choices:
            return str(value if str(value) in map(str, self.choices) else self.choices[0])
        return min(max(value, self.low), self.high)

    def narrowed(self, given: object) -> Parameter | None:
        """With the range or the choices that are given, or None if just one value is.

        A range is `LOW..HIGH` or a pair. Choices are `A,B,C` or `{"choices": [A, B, C]}`.
        """
        if str(given) in map(str, self.choices):
            return None
        if isinstance(given, Mapping) or (isinstance(given, str) and "," in given):
            listed = map(str.strip, given.split(",")) if isinstance(given, str) else given.get("choices", ())
            if not (choices := {str(choice): choice for choice in map(self.parse, listed)}):
                raise InputError(f"the list of values of {self.name} is empty")
            return replace(self, choices=tuple(choices.values()), is_seed=False)
        ends = given.split("..") if isinstance(given, str) else given
        if self.choices or not isinstance(ends, list | tuple) or len(ends) != 2:
            return None
        low, high = map(self.parse, ends)
        if low is None or high is None:
            raise InputError(f"the range of {self.name} needs a number at each end")
        if low > high:
            raise InputError(f"the range of {self.name} is empty: {low} is above {high}")
        return replace(self, low=low, high=high)

    def parse(self, value: Any) -> Any:
        """The value in the parameter's own type, from that type or from text."""
        if self.default is None and (value is None or (value == "None" and not self.choices)):
            return None
        if self.choices:
            for choice in self.choices:
                if value == choice or str(value) == str(choice):
                    return choice
            raise unknown(f"value of {self.name}", value, map(str, self.choices))
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number) or (self.whole and not number.is_integer()):
            raise InputError(f"{self.name} must be a {'whole ' if self.whole else ''}number, not {value!r}")
        if not self.whole:
            return number
        return int(value) if str(value).isdecimal() else int(number)


def declared(function: Callable[..., object], ranges: Mapping[str, Range]) -> tuple[Parameter, ...]:
    """An argument without a default takes the low end or the first choice."""
    arguments = inspect.signature(function).parameters
    parameters = []
    about = _explanations(inspect.getdoc(function) or "")
    for name, given in ranges.items():
        span: Any = SEEDS if (is_seed := isinstance(given, str) and given == "seed") else given
        if name not in arguments:
            raise unknown(f"argument of {getattr(function, '__name__', 'the function')}", name, arguments)
        numbers = isinstance(span, tuple) and len(span) == 2 and all(isinstance(x, Real) for x in span)
        if not (span[0] <= span[1] if numbers else isinstance(span, list) and span):
            raise InputError(
                f"the range of {name} must be a tuple (low, high) or a list of choices, or else 'seed'"
            )
        default = span[0] if arguments[name].default is inspect.Parameter.empty else arguments[name].default
        low, high = span if numbers else (0, 0)
        choices = () if numbers else tuple(span)
        parameters.append(Parameter(name, default, low, high, choices, is_seed, about.get(name, "")))
    return tuple(parameters)


def named(parameters: Sequence[Parameter], name: str, owner: str) -> Parameter:
    for parameter in parameters:
        if parameter.name == name:
            return parameter
    raise unknown(f"parameter of {owner}", name, (p.name for p in parameters))


def summary_of(function: Callable[..., object]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


def _explanations(docstring: str) -> dict[str, str]:
    """By parameter, from lines such as `n: the size` or `u, v: two sizes`. Deeper lines continue them."""
    entries = re.findall(r"^( *)(\w+(?:, \w+)*) ?: (.*(?:\n\1 +\S.*)*)", docstring, re.MULTILINE)
    return {name: " ".join(text.split()) for _, names, text in entries for name in names.split(", ")}


def setting_text(setting: Mapping[str, object] | None) -> str:
    """As `--set` takes each value.

    >>> setting_text({"a": 0.8, "steps": 3})
    'a=0.8, steps=3'
    """
    return ", ".join(f"{name}={value}" for name, value in (setting or {}).items())


def set_flags(setting: Mapping[str, object] | None) -> str:
    """To append to a command line."""
    return "".join(f" --set {shlex.quote(f'{name}={value}')}" for name, value in (setting or {}).items())
