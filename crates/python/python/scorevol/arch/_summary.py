"""The tables of a result, as text, HTML, CSV and LaTeX."""

import csv
import html
import io
import re
from dataclasses import dataclass

# The widths of the two halves of the first table.
_LEFT_WIDTH = 44
_RIGHT_WIDTH = 38
# The least widths of the column of names, and of each column of numbers.
_NAME_WIDTH = 10
_NUMBER_WIDTH = 11


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?[\d.]+(e[-+]\d+)?|-+", text) is not None


def _latex(text: str) -> str:
    named = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    return "".join(
        named.get(c) or ("\\" + c if c in "&%$#_{}" else f"${c}$" if c in "<>|" else c)
        for c in text
    )


class Cell(str):
    """The text of one cell."""

    @property
    def data(self) -> str:
        """The text, where statsmodels has it."""
        return str(self)


class Row(list[Cell]):
    """The cells of one row."""

    @property
    def data(self) -> list[str]:
        """The text of each cell."""
        return [str(cell) for cell in self]


class Table(list[Row]):
    """A list of rows with a title. The first row is a header, unless the rows are facts in pairs."""

    def __init__(self, title: str, data: list[list[str]], has_header: bool = True) -> None:
        super().__init__(Row(map(Cell, row)) for row in data)
        self.title = title
        self.has_header = has_header

    @property
    def data(self) -> list[list[str]]:
        """The text of each cell, by row."""
        return [[str(cell) for cell in row] for row in self]

    def _lines(self) -> list[str]:
        if not self.has_header:
            left = max(_LEFT_WIDTH, *(len(row[0] + row[1]) + 1 for row in self.data))
            return [
                a + b.rjust(left - len(a)) + "   " + c + d.rjust(_RIGHT_WIDTH - len(c))
                for a, b, c, d in self.data
            ]
        first, *widths = (max(map(len, column)) for column in zip(*self.data, strict=True))
        lines = [
            name.ljust(max(first, _NAME_WIDTH))
            + "".join(
                cell.rjust(max(width + 2, _NUMBER_WIDTH))
                for cell, width in zip(cells, widths, strict=True)
            )
            for name, *cells in self.data
        ]
        return [lines[0], "-" * len(lines[0]), *lines[1:]]

    def as_text(self) -> str:
        """In columns of fixed width."""
        lines = self._lines()
        width = len(lines[0])
        return "\n".join(line.rstrip() for line in [self.title.center(width), "=" * width, *lines])

    __str__ = __repr__ = as_text

    def as_html(self) -> str:
        """As an HTML table."""
        rows = []
        for at, row in enumerate(self.data):
            tag = "th" if at == 0 and self.has_header else "td"
            rows.append(
                "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
            )
        return f"<table><caption>{html.escape(self.title)}</caption>{''.join(rows)}</table>"

    _repr_html_ = as_html

    def as_csv(self) -> str:
        """As CSV. A name that a spreadsheet would take for a formula gets an apostrophe."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in [[self.title], *self.data]:
            writer.writerow(
                "'" + cell if cell.startswith(tuple("=+-@\t\r")) and not _is_number(cell) else cell
                for cell in row
            )
        return text.getvalue()

    def as_latex_tabular(self) -> str:
        """As a LaTeX tabular."""
        count = len(self.data[0])
        rows = [
            rf"\multicolumn{{{count}}}{{c}}{{{_latex(self.title)}}}",
            *(" & ".join(map(_latex, row)) for row in self.data),
        ]
        body = "".join(
            f"{{}}{row} \\\\\n" if at else f"{row} \\\\\n" for at, row in enumerate(rows)
        )
        return f"\\begin{{tabular}}{{l{'r' * (count - 1)}}}\n{body}\\end{{tabular}}"


@dataclass(repr=False)
class Summary:
    """A table of facts, a table of parameters for each part of the model, and a note."""

    tables: list[Table]
    extra_txt: str

    def add_extra_txt(self, etext: list[str]) -> None:
        """Replace the note under the tables by these lines."""
        self.extra_txt = "\n".join(etext)

    def as_text(self) -> str:
        """In columns of fixed width."""
        return "\n\n".join([*map(Table.as_text, self.tables), self.extra_txt])

    __str__ = __repr__ = as_text

    def as_html(self) -> str:
        """As HTML tables."""
        return "".join(map(Table.as_html, self.tables)) + f"<p>{html.escape(self.extra_txt)}</p>"

    _repr_html_ = as_html

    def as_csv(self) -> str:
        """As CSV, one table after another."""
        return "\n".join(map(Table.as_csv, self.tables))

    def as_latex(self) -> str:
        """As LaTeX tabulars."""
        return "\n\n".join([*map(Table.as_latex_tabular, self.tables), _latex(self.extra_txt)])


def figure(value: float) -> str:
    """A number with four decimals, or in powers of ten if those would hide it."""
    return f"{value:.4f}" if value == 0 or 0.01 <= abs(value) < 1e6 else f"{value:.4e}"
