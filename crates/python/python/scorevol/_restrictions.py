"""Linear restrictions, as text or as weights."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

from ._arguments import named_numbers, number
from ._errors import UsageError


def restrictions(given: Any) -> list[str | dict[str, Any]]:
    """From text, from a pair of weights and a value, or from a sequence of either."""
    if isinstance(given, str):
        return [given]
    if not isinstance(given, Sequence) or not given:
        raise UsageError("a restriction is text, or a pair such as ({'alpha1': 1, 'beta1': 1}, 1)")
    if len(given) == 2 and isinstance(given[1], Real):
        weights = named_numbers("restrictions", given[0])
        return [{"weights": weights, "value": number("restrictions", given[1])}]
    return [one for part in given for one in restrictions(part)]
