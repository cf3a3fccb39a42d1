"""The members of a family that a search may try: which parameters `--param` fixes, and what the others vary
over."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Self

from hardsearch.errors import InputError
from hardsearch.instances.blueprint import Instance
from hardsearch.instances.changes import CHANGES, changed
from hardsearch.instances.families.family import Family
from hardsearch.usercode.parameters import Parameter

Values = dict[
    str, Any
]  # of the varied parameters, by name. A choice is given by its text, as Optuna holds it


@dataclass(frozen=True)
class Members:
    """`varied` has each parameter with the range or the choices that are left to it."""

    family: Family
    fixed: dict[str, Any]
    varied: dict[str, Parameter]

    @classmethod
    def of(cls, family: Family, given: Mapping[str, object]) -> Self:
        """What is not `given` varies as the family declares.

        `scale` and `perturb` are there only if given.
        """
        varied = {parameter.name: parameter for parameter in family.parameters}
        if "perturb" in given and "perturb" not in varied:
            varied.setdefault("perturb_seed", CHANGES["perturb_seed"])
        fixed = {}
        for name, value in given.items():
            parameter = _parameter(family, name)
            if narrowed := parameter.narrowed(value):
                varied[name] = _checked(narrowed) if parameter is CHANGES.get(name) else narrowed
            else:
                varied.pop(name, None)
                fixed[name] = parameter.parse(value)
        return cls(family, fixed, varied)

    def holding(self, names: Iterable[str]) -> Self:
        """The members that are left when the named parameters are fixed at their opening values."""
        held = {name: self.varied[name].opening for name in names}
        varied = {name: parameter for name, parameter in self.varied.items() if name not in held}
        return replace(self, fixed=self.fixed | held, varied=varied)

    @property
    def is_perturbed(self) -> bool:
        return (
            "perturb" in self.fixed | self.varied and _parameter(self.family, "perturb") is CHANGES["perturb"]
        )

    def unperturbed(self) -> Self:
        names = "perturb", "perturb_seed"
        fixed = {name: value for name, value in self.fixed.items() if name not in names}
        return replace(self, fixed=fixed, varied={n: p for n, p in self.varied.items() if n not in names})

    def check_widens(self, earlier: "Members") -> None:
        """Refuse unless every one of the earlier members is among these, and is named by the same values."""
        for name in self.fixed | self.varied | earlier.fixed | earlier.varied:
            old, new = earlier.varied.get(name), self.varied.get(name)
            if old and new and bool(old.choices) == bool(new.choices):
                ends = (old.every_value or ()) if old.choices else (old.low, old.high)
                if all(new.kept_within(value) == value for value in ends):
                    continue
            elif not (old or new) and earlier.fixed.get(name) == self.fixed.get(name):
                continue
            raise InputError(
                "a run can go on with a wider range or a longer list for a parameter that it searches, "
                f"and {name} would change in another way; start a new search for that"
            )

    @property
    def opening(self) -> Values:
        return {name: parameter.opening for name, parameter in self.varied.items()}

    @property
    def count(self) -> float:
        """The number of members, which is infinite if a parameter is continuous."""
        return math.prod(map(_count_of, self.varied.values()))

    def each(self) -> Iterator[Values]:
        """The varied parameters' values for every member, if the members are finitely many."""
        for point in product(*(parameter.every_value or () for parameter in self.varied.values())):
            yield dict(zip(self.varied, point, strict=True))

    def complete(self, values: Values) -> dict[str, Any]:
        """Every parameter's value, parsed: what `eval` takes to build the same instance."""
        given = {name: _parameter(self.family, name).parse(v) for name, v in (self.fixed | values).items()}
        return self.family.complete({}) | given

    def build(self, values: Values) -> Instance:
        changes = self.complete(values)
        own = {parameter.name: changes.pop(parameter.name) for parameter in self.family.parameters}
        return changed(self.family(**own), changes)


def _checked(change: Parameter) -> Parameter:
    """A range or a list of one of the `CHANGES`, unless it has values that no instance takes."""
    values = change.choices or (change.low, change.high)
    if change.name == "scale" and min(values) <= 0:
        raise InputError(f"scale must be above 0, not {min(values):g}")
    if change.name == "perturb" and not 0 <= min(values) <= max(values) <= 1:
        raise InputError(
            f"perturb must be from 0 to 1, and cannot go from {min(values):g} to {max(values):g}"
        )
    return change


def _count_of(parameter: Parameter) -> float:
    values = parameter.every_value
    if isinstance(values, range):  # which may be too long for `len`
        return values.stop - values.start
    return math.inf if values is None else len(values)


def _parameter(family: Family, name: str) -> Parameter:
    """The family's own parameter comes before a change of the same name."""
    if name in CHANGES and name not in (parameter.name for parameter in family.parameters):
        return CHANGES[name]
    return family.parameter(name)
