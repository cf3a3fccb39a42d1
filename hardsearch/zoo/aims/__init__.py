"""What may be minimised in place of an algorithm's ratio: a gap between two algorithms, or a function."""

from hardsearch.algorithms import Algorithm, get_algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.sought import Gap, Sought
from hardsearch.zoo.aims.aim import Aim
from hardsearch.zoo.aims.minimise import Minimise, OfInstance
from hardsearch.zoo.aims.versus import Versus

GivenVersus = str | Algorithm | None
GivenFunction = str | OfInstance | None


def aim_for(versus: GivenVersus, minimise: GivenFunction) -> Aim | None:
    """The aim that the user asks for. None stands for the ratio."""
    if versus is not None and minimise is not None:
        raise InputError("--versus and --minimise cannot be used together")
    if versus is not None:
        return Versus(get_algorithm(versus))
    return None if minimise is None else Minimise.loaded(minimise)


def stored_aim(sought: Sought | None) -> Aim | None:
    """The aim that an entry was sought for, or None if there is none or it needs the user's code.

    No code that an entry names is ever loaded.
    """
    if isinstance(sought, Gap) and not sought.needs_code:
        return Versus(get_algorithm(sought.versus.algorithm))
    return None


def together(algorithm: Algorithm, aim: Aim | None) -> Algorithm:
    """The algorithm that decides which instances count under the aim, and what the adversary chooses of
    them."""
    return aim.together_with(algorithm) if aim else algorithm
