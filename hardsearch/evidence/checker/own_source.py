"""A user's rule as source for a script, once that source has been seen to answer as the rule does."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import Any

from hardsearch.algorithms.own.written import UsersAlgorithm
from hardsearch.errors import HardsearchError, InputError
from hardsearch.time_limit import UserCall
from hardsearch.usercode.extracting import NotExtractableError, extract
from hardsearch.usercode.identity import answers_alike, identify

_PATIENCE = 4  # times the usual time for a round of questions


@dataclass(frozen=True)
class OwnSource:
    """`text` defines the rule's loader, and `function` is what that returns, with its parameters set."""

    algorithm: UsersAlgorithm
    text: str
    needs_numpy: bool
    function: Callable[..., Any]

    def tried(self, trial: Callable[..., object], *arguments: object) -> Any:
        """The result of something that calls the function. An error in it is a refusal."""
        with _refusing(self.algorithm):
            return UserCall(f"algorithm {self.algorithm.name}", "in its checker", many=True).run(
                trial, *arguments
            )

    def check_answers(self) -> None:
        """Refuse unless the function answers the questions behind a version as the rule does."""
        rule = self.algorithm.written.plain
        questions = self.algorithm.questions
        own, copied = (identify(one, questions, patience=_PATIENCE) for one in (rule, self.function))
        if own.endswith("-"):
            cause = (
                "it is too slow, or does not answer the same twice, so its source cannot be compared with it"
            )
            raise refusal(self.algorithm, cause)
        if not answers_alike(own, copied):
            cause = (
                "its source, run alone, does not answer as it does; has its file changed since it was loaded?"
            )
            raise refusal(self.algorithm, cause)


def source_of(algorithm: UsersAlgorithm) -> OwnSource:
    with _refusing(algorithm):
        extracted = extract(algorithm.written.plain)
        return OwnSource(algorithm, extracted.source, extracted.needs_numpy, extracted.load())


def refusal(algorithm: UsersAlgorithm, cause: str) -> InputError:
    return InputError(f"no checker for {algorithm.name}: {cause}")


@contextmanager
def _refusing(algorithm: UsersAlgorithm) -> Iterator[None]:
    """What the rule prints is dropped, as the script itself may be going to the standard output."""
    try:
        with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            yield
    except NotExtractableError as error:
        raise refusal(algorithm, str(error)) from None
    except HardsearchError:
        raise
    except (Exception, SystemExit) as error:
        cause = f"its source, run alone in plain Python, fails with {type(error).__name__}: {error}"
        if isinstance(error, ArithmeticError) or "math domain" in str(error):
            cause += ". Where compiled code gives an infinity, return math.inf or -math.inf yourself"
        raise refusal(algorithm, cause) from error
