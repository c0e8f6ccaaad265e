"""Linear restrictions, from text such as `alpha1 + beta1 = 1`."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

from ._arguments import named_numbers, number
from ._errors import UsageError

# The weight of each parameter, and the value of their sum.
Restriction = tuple[list[tuple[str, float]], float]

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def _parse(text: str, parameters: Sequence[str]) -> list[Restriction]:
    # Names may hold commas and signs, as in `A[1,2]` or `BRK-B.omega`, so they are matched whole.
    names = "|".join(map(re.escape, sorted(parameters, key=len, reverse=True)))
    term = re.compile(
        rf"\s*(?P<sign>[-+]?)\s*(?:(?:(?P<weight>{_NUMBER})\s*\*\s*)?(?P<name>{names})"
        rf"|(?P<constant>{_NUMBER}))\s*(?P<end>[=,]|$|(?=[-+]))"
    )
    restrictions: list[Restriction] = []
    terms: list[tuple[str, float]] = []
    value, side, position = 0.0, 1.0, 0
    while found := term.match(text, position):
        sign = -side if found["sign"] == "-" else side
        if found["name"]:
            terms.append((found["name"], sign * float(found["weight"] or 1)))
        else:
            value -= sign * float(found["constant"])
        is_last = found.end() == len(text) and not found["end"]
        ends = is_last or found["end"] == ","
        if (found["end"] == "=" and side < 0) or (ends and side > 0):
            break
        position = found.end()
        if found["end"] == "=":
            side = -1.0
        if ends:
            restrictions.append((terms, value))
            terms, value, side = [], 0.0, 1.0
        if is_last:
            return restrictions
    raise UsageError(
        f"cannot read the restriction {text!r} at {text[position:]!r}. Write it like "
        f"'alpha1 + beta1 = 1', with parameters among: {', '.join(parameters[:30])}"
    )


def restrictions(given: Any, parameters: Sequence[str]) -> list[Restriction]:
    """From text, from a pair of weights and a value, or from a sequence of either."""
    if isinstance(given, str):
        return _parse(given, parameters)
    if not isinstance(given, Sequence) or not given:
        raise UsageError("a restriction is text, or a pair such as ({'alpha1': 1, 'beta1': 1}, 1)")
    if len(given) == 2 and isinstance(given[1], Real):
        return [(named_numbers("restrictions", given[0]), number("restrictions", given[1]))]
    return [one for part in given for one in restrictions(part, parameters)]
