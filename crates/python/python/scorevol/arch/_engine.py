"""Translating arch's mean, volatility process and distribution into one of the library's models."""

import json
from dataclasses import dataclass, field
from typing import Any

from .. import _native
from .._options import text
from .._table import Floats


@dataclass
class Plan:
    """What one part of an arch model asks of the library. The plans add up to a model."""

    # The library's name for each of arch's parameters, in arch's order.
    parameters: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    fixed: dict[str, float] = field(default_factory=dict)
    conventions: dict[str, Any] = field(default_factory=dict)
    model: str = ""

    def __add__(self, other: "Plan") -> "Plan":
        return Plan(
            self.parameters + other.parameters,
            self.options | other.options,
            self.fixed | other.fixed,
            self.conventions | other.conventions,
            self.model or other.model,
        )

    def native(self) -> _native.Model:
        options = [(name, text(value)) for name, value in self.options.items()]
        model = _native.Model(self.model, None, None, options, None, list(self.fixed.items()))
        return model.like_arch(json.dumps(self.conventions))

    def named(self, values: Floats) -> list[tuple[str, float]]:
        return list(zip(self.parameters, values.tolist(), strict=True))

    def replay(self, values: Floats, data: _native.Data) -> _native.Replay:
        return _native.Replay(self.native(), self.named(values), data)


ZERO_MEAN = Plan(options={"mean": "zero"})
