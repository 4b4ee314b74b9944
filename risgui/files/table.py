"""Tables, and the CSV that pandas, MATLAB and Excel open as it is."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "±": r"$\pm$"}
)


@dataclass(frozen=True)
class Table:
    """Named columns, and one observation a row."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]

    @classmethod
    def of(cls, records: Sequence[Mapping[str, Any]]) -> "Table":
        """From dictionaries; a key that one of them lacks gives an empty cell."""
        columns = list(dict.fromkeys(key for record in records for key in record))
        return cls(columns, [[record.get(key) for key in columns] for record in records])

    def arrays(self) -> dict[str, Any]:
        """Each column as numbers, or else as cells of text, under a name that MATLAB takes."""
        rows, arrays = list(self.rows), {}
        for index, name in enumerate(self.columns):
            cells = [math.nan if row[index] is None else row[index] for row in rows]
            is_numeric = all(isinstance(cell, Real) for cell in cells)
            arrays[name.replace(".", "_")] = np.array(cells, float if is_numeric else object)
        return arrays

    def latex(self) -> bytes:
        """A tabular with booktabs' rules, for a table of text. It is set exactly as it reads."""

        def line(cells: Iterable[object]) -> str:
            return " & ".join(str(cell).translate(_LATEX) for cell in cells) + r" \\"

        lines = [
            r"% Needs \usepackage{booktabs}",
            rf"\begin{{tabular}}{{l{'r' * (len(self.columns) - 1)}}}",
        ]
        lines += [r"\toprule", line(self.columns), r"\midrule", *map(line, self.rows)]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]).encode()

    def csv(self, delimiter: str = ",") -> bytes:
        """UTF-8, one header row, full precision, the same under every locale."""
        text = io.StringIO()
        writer = csv.writer(text, delimiter=delimiter)
        writer.writerow(self.columns)
        writer.writerows([_cell(value) for value in row] for row in self.rows)
        return text.getvalue().encode(errors="replace")


def _cell(value: object) -> str:
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else repr(float(value))
    text = "" if value is None else str(value)
    is_formula = text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula else text  # the apostrophe keeps a spreadsheet from running it


def in_ascii(name: str) -> str:
    """With our symbols spelled out, which a spreadsheet in a Windows code page would garble."""
    return name.translate(str.maketrans({"μ": "mu", "π": "pi", "ε": "epsilon", "−": "-"}))
