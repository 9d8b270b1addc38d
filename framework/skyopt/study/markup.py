"""Tables in Markdown and in LaTeX. Users' text stays text in both."""

import itertools
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from skyopt.report import Section
from skyopt.report.page import shown

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as arguments of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "–": "--",
}
_WIDEST, _FIGURES_A_PART = 10, 6
_FIGURE = re.compile(r"[-+–\d.,;/e ]+|infeasible|valid")


def markdown(title: str, notes: Sequence[str], sections: Sequence[Section]) -> str:
    lines = [f"# {_in_markdown(title)}", *(f"\n> **{_in_markdown(note)}**" for note in notes)]
    for section in sections:
        lines += ["", f"## {_in_markdown(section.title)}", ""]
        lines += [_in_markdown(section.text), ""] * bool(section.text)
        head, body, is_figure = _cells(section.table)
        lines.append(f"| {' | '.join(map(_in_markdown, head))} |")
        lines.append(f"|{'|'.join('---:' if each else '---' for each in is_figure)}|")
        lines += [f"| {' | '.join(map(_in_markdown, row))} |" for row in body]
    return "\n".join(lines) + "\n"


def latex(notes: Sequence[str], sections: Sequence[Section]) -> str:
    """For ``\\input``. The tables may run over pages."""
    lines = [r"% Needs \usepackage{booktabs,longtable}."]
    lines += [rf"\noindent\textbf{{{_in_latex(note)}}}\par" for note in notes]
    for section in itertools.chain(*map(_narrowed, sections)):
        head, body, is_figure = _cells(section.table)
        columns = "".join("r" if each else "l" for each in is_figure)
        stacked = (
            rf"\shortstack[{side}]{{{_stacked(name)}}}"
            for name, side in zip(head, columns, strict=True)
        )
        lines += [
            "",
            r"{\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{_in_latex(f'{section.title}. {section.text}'.strip())}}}\\",
            r"\toprule",
            " & ".join(stacked) + r" \\",
            r"\midrule",
            r"\endhead",
            *(" & ".join(map(_in_latex, row)) + r" \\" for row in body),
            r"\bottomrule",
            r"\end{longtable}}",
        ]
    return "\n".join(lines) + "\n"


def _narrowed(section: Section) -> list[Section]:
    """A table that is too wide for a page as several, which repeat its first two columns."""
    table = section.table
    if table is None or table.shape[1] <= _WIDEST:
        return [section]
    keys, rest = list(table.columns[:2]), list(table.columns[2:])
    parts = [
        table[keys + rest[n : n + _FIGURES_A_PART]] for n in range(0, len(rest), _FIGURES_A_PART)
    ]
    later = [Section(f"{section.title}, continued", table=part) for part in parts[1:]]
    return [replace(section, table=parts[0]), *later]


def _cells(table: pd.DataFrame | None) -> tuple[list[str], list[list[str]], list[bool]]:
    """The header, the rows, and which columns hold figures."""
    assert table is not None
    body = [[shown(cell) for cell in row] for row in table.itertuples(index=False)]
    is_figure = [all(_FIGURE.fullmatch(row[n]) for row in body) for n in range(table.shape[1])]
    return [str(name) for name in table.columns], body, is_figure


def _stacked(name: str) -> str:
    """A long heading on several lines."""
    return r"\\".join(map(_in_latex, textwrap.wrap(name, 11, break_long_words=False)))


def _in_markdown(text: str) -> str:
    # An underscore between two letters is no emphasis.
    return re.sub(r"[\\`*\[\]<>|&$~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


def _in_latex(text: str) -> str:
    return "".join(_LATEX.get(each, each) for each in " ".join(text.split()) if each.isprintable())
