"""A rule's function as the user wrote it, and the algorithm that it makes. This module imports no compiled
code."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Self, cast

from hardsearch.algorithms.algorithm import Algorithm, F
from hardsearch.errors import InputError
from hardsearch.instances import Instance
from hardsearch.instances.describing import edges_of, in_words
from hardsearch.time_limit import UserCall
from hardsearch.usercode.identity import Round, identify
from hardsearch.usercode.parameters import Parameter, Setting, named, summary_of
from hardsearch.usercode.spelling import spelling_of


@dataclass(frozen=True, eq=False)
class Written:
    """A function with `values` for its parameters. `name` is its algorithm's."""

    name: str
    function: Callable[..., Any]
    values: Mapping[Parameter, Any] = field(default_factory=dict)

    @property
    def setting(self) -> Setting:
        return {parameter.name: value for parameter, value in self.values.items()}

    @cached_property
    def plain(self) -> Callable[..., Any]:
        """The function at those values."""
        return partial(self.function, **self.setting) if self.values else self.function


def value_of(parameter: Parameter, given: object) -> Any:
    """A range such as (0, 1) is one of whole numbers, which its author may not have meant."""
    try:
        return parameter.parse(given)
    except InputError as error:
        if parameter.choices or parameter.is_seed or not parameter.whole:
            raise
        reals = float(parameter.low), float(parameter.high)
        raise InputError(f"{error}; for any real number, declare {parameter.name}={reals}") from None


@dataclass(frozen=True, eq=False, kw_only=True)
class UsersAlgorithm(Algorithm):
    """`written_as` has its decorator and the keywords of that. Its answers to the `questions` are its
    version."""

    written: Written
    written_as: tuple[object, ...]
    questions: tuple[Round, ...]

    @classmethod
    def of(cls, rule: Any, written_as: tuple[object, ...], questions: tuple[Round, ...]) -> Self:
        """For a rule whose `function` is the user's."""
        written = rule.function
        summary = summary_of(written.function)
        return cls(written.name, summary, rule, written=written, written_as=written_as, questions=questions)

    @property
    def function(self) -> Any:
        return self.written.function

    @property
    def code(self) -> str:
        options = (
            *self.written_as,
            self.uses_preferences,
            self.uses_order,
            *sorted(self.written.setting.items()),
        )
        return identify(self.written.plain, self.questions, options)

    @property
    def spelling(self) -> str:
        return spelling_of(self.written.plain, *self.written_as)

    @property
    def parameters(self) -> Setting | None:
        return self.written.setting or None

    def with_parameters(self, values: Mapping[str, object]) -> Self:
        if not (changed := dict(self.written.values)):
            return super().with_parameters(values)
        for name, value in values.items():
            parameter = named(list(changed), name, self.name)
            changed[parameter] = value_of(parameter, value)
        written = replace(self.written, values=changed)
        return replace(self, written=written, rule=replace(cast(Any, self.rule), function=written))

    def watched(self, function: F, on: Instance | str) -> F:
        if isinstance(on, str):
            call = UserCall(f"algorithm {self.name}", on, many=True)
        else:
            call = UserCall(
                f"algorithm {self.name}", f"on {in_words(on)}", on, partial(edges_of, on), many=True
            )
        return cast(F, call.around(function))
