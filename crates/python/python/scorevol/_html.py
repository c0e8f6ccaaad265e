"""Tables for a notebook. Every text is escaped here, since names come from users' files."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd

# More names, warnings or parameters than these are only counted.
_MOST_NAMES = 8
_MOST_WARNINGS = 10
_MOST_PARAMETERS = 60


def shown(value: float | None, digits: int = 5) -> str:
    """A number to so many significant digits."""
    return "" if value is None else f"{value:.{digits}g}"


def listed(names: Sequence[str]) -> str:
    """The names of a few series, or the count of many."""
    return ", ".join(names) if len(names) <= _MOST_NAMES else f"{len(names)} series"


def _p_value(value: Any) -> str:
    return "" if pd.isna(value) else "<0.0001" if value < 1e-4 else f"{value:.4f}"


def tests_frame(tests: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """The tests of a JSON summary, with a row for each."""
    return pd.DataFrame(list(tests.values()), pd.Index(list(tests), name="test"), dtype=float)


def table(frame: pd.DataFrame, most_rows: int | None = None) -> str:
    """A DataFrame as HTML, with an empty cell for each value that does not exist."""
    return frame.to_html(
        formatters={name: _p_value for name in frame.columns if name.endswith("p_value")},
        float_format=shown,
        na_rep="",
        max_rows=most_rows,
        index_names=False,
        border=0,
    )


def facts(rows: Mapping[str, str]) -> str:
    """Names with their values."""
    cells = [
        f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in rows.items()
    ]
    return f'<table class="dataframe"><tbody>{"".join(cells)}</tbody></table>'


def page(title: str, subtitle: str, tables: Sequence[str], warnings: Sequence[str]) -> str:
    """Tables side by side under a heading, and then the warnings."""
    notes = list(warnings[:_MOST_WARNINGS])
    if len(warnings) > len(notes):
        notes.append(f"and {len(warnings) - len(notes)} more")
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    blocks = "".join(f"<div>{one}</div>" for one in tables)
    # The classes keep MathJax from taking the dollar signs of two tickers for a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{escape(title)}</strong><br>{escape(subtitle)}</p>"
        f'<div style="display: flex; flex-wrap: wrap; gap: 0 2em">{blocks}</div>'
        f"{f'<ul>{items}</ul>' if items else ''}</div>"
    )


def _by_series(estimates: pd.DataFrame, series: Sequence[str]) -> list[str]:
    """A table of the common parameters, and a table with a row for each series' own."""
    known = set(series)
    own = {}
    for name in estimates.index:
        owners = [
            name[:at] for at, letter in enumerate(name) if letter == "." and name[:at] in known
        ]
        if owners:
            own[name] = (owners[-1], name[len(owners[-1]) + 1 :])
    cells: dict[str, dict[str, str]] = {}
    for name, value, error in estimates.loc[list(own), ["estimate", "std_error"]].itertuples():
        owner, short = own[name]
        bracket = "" if pd.isna(error) else f" ({shown(error, 2)})"
        cells.setdefault(owner, {})[short] = shown(value, 4) + bracket
    frames = [estimates.drop(list(own)), pd.DataFrame.from_dict(cells, orient="index")]
    return [table(frame, _MOST_PARAMETERS) for frame in frames if len(frame)]


def fit(summary: dict[str, Any]) -> str:
    """A fit, from the command's JSON."""
    rows = pd.DataFrame(summary["parameters"]).set_index("name")
    estimates = rows[["estimate", "std_error", "p_value"]].astype(float)
    remarks = [
        "fixed" if row["fixed"] else "on a bound" if row["at_bound"] else ""
        for row in summary["parameters"]
    ]
    if any(remarks):
        estimates[""] = remarks
    found = {}
    if summary["observations"]:
        found["log-likelihood"] = f"{summary['log_likelihood']:.4f}"
        found["AIC"] = f"{summary['aic']:.2f}"
        found["BIC"] = f"{summary['bic']:.2f}"
        found["HQIC"] = f"{summary['hqic']:.2f}"
    if not rows["fixed"].all():
        found["search"] = "converged" if summary["converged"] else "DID NOT CONVERGE"
        found["standard errors"] = summary["covariance"]
    subject = f" of the {summary['persistence_of']}" if "persistence_of" in summary else ""
    found[f"persistence{subject}"] = shown(summary["persistence"])
    found[f"half-life{subject}"] = shown(summary["half_life"], 4)
    found["Lyapunov exponent"] = shown(summary["lyapunov_exponent"], 4)
    for name, value in summary.get("next_state", {}).items():
        found[f"next {name}"] = shown(value)
    if len(summary["series"]) <= _MOST_NAMES:
        found["next volatility"] = ", ".join(map(shown, summary["next_volatility"]))
    tables = [table(estimates, _MOST_PARAMETERS)]
    if len(summary["series"]) > _MOST_NAMES:
        tables = _by_series(estimates, summary["series"])
    tables.insert(1, facts({name: text for name, text in found.items() if text}))
    if summary["tests"]:
        tables.append(table(tests_frame(summary["tests"])[["statistic", "p_value"]]))
    subtitle = f"{listed(summary['series'])}: {summary['observations']} observations"
    return page(summary["description"], subtitle, tables, summary["warnings"])
