"""The result of a χ² test."""

from typing import Any

from ..._native import gamma_tail


class WaldTestStatistic:
    """A statistic that is χ² with `df` degrees of freedom under the `null`."""

    def __init__(self, stat: float, df: int, null: str, alternative: str, name: str = "") -> None:
        self.stat = float(stat)
        self.df = df
        self.null = null
        self.alternative = alternative
        self.dist_name = f"chi2({df})"
        self._name = name

    def _tail(self, value: float) -> float:
        return gamma_tail(self.df / 2, value / 2)

    @property
    def dist(self) -> Any:
        """The χ² distribution, as SciPy's object. Nothing else here needs SciPy."""
        from scipy.stats import chi2  # type: ignore[import-untyped,import-not-found,unused-ignore]

        return chi2(self.df)

    @property
    def pval(self) -> float:
        """The probability of a statistic at least as large."""
        return self._tail(self.stat)

    @property
    def critical_values(self) -> dict[str, float]:
        """The values that the statistic exceeds at the usual levels."""
        found = {}
        for percent in (10, 5, 1):
            low = 0.0
            high = 10.0 * (self.df + 1)
            while low < (middle := (low + high) / 2) < high:
                low, high = (middle, high) if self._tail(middle) > percent / 100 else (low, middle)
            found[f"{percent}%"] = high
        return found

    def __str__(self) -> str:
        lines = [self._name, f"H0: {self.null}", f"H1: {self.alternative}"]
        lines += [f"Statistic: {self.stat:.4f}", f"P-value: {self.pval:.4f}"]
        return "\n".join([*filter(None, lines), f"Distributed: {self.dist_name}"])

    __repr__ = __str__
