"""Lay out key figures, plots and tables as one page."""

from __future__ import annotations

import html
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#6b7280", "#111827")
"""Colours that readers with a colour-vision deficiency can tell apart (after Okabe and Ito)."""

_MOST_ROWS = 200


@dataclass(frozen=True)
class Section:
    """A part of a report. All its text is shown as text, never read as HTML.

    Attributes
    ----------
    title, text
        The heading, and a paragraph that says how to read what follows.
    figures
        Plotly figures; two or more stand side by side. Pass users' text through `literal`.
    table
        Its first 200 rows are shown.
    links
        Files beside the page, by the text to show for each.
    """

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    table: pd.DataFrame | None = None
    links: Mapping[str, str] = field(default_factory=dict)


def literal(text: object) -> str:
    """Users' text for a label in a figure, where Plotly would read tags and templates."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def shown(value: Any) -> str:
    """A number or any other value as a reader would write it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return "–"
    if isinstance(value, numbers.Real):
        number = float(value)
        return f"{number:,.0f}" if number.is_integer() or abs(number) >= 1000 else f"{number:.4g}"
    if hasattr(value, "strftime"):
        return value.strftime("%Y-%m-%d %H:%M:%S")
    return str(value)


def render(
    title: str,
    sections: Iterable[Section],
    *,
    lead: Sequence[str] = (),
    figures: Mapping[str, Any] | None = None,
    warnings: Sequence[str] = (),
) -> str:
    """A whole page: the title, `lead` sentences, key `figures`, `warnings`, then the sections."""
    from plotly.offline import get_plotlyjs

    sections = list(sections)
    cards = "".join(
        f"<div><dd>{html.escape(shown(value))}</dd><dt>{html.escape(name)}</dt></div>"
        for name, value in (figures or {}).items()
    )
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title>',
        f"<style>{_asset('page.css')}</style></head><body><main><h1>{html.escape(title)}</h1>",
        *(f'<p class="lead">{html.escape(line)}</p>' for line in lead),
        f"<dl>{cards}</dl>",
        *(f'<p class="warning">{html.escape(line)}</p>' for line in warnings),
        *map(_section, sections),
        "</main>",
    ]
    if any(section.figures for section in sections):
        parts.append(f"<script>{get_plotlyjs()}</script><script>{_asset('page.js')}</script>")
    return "\n".join([*parts, "</body></html>\n"])


def _asset(name: str) -> str:
    return files("skyopt.report").joinpath(name).read_text(encoding="utf-8")


def _section(section: Section) -> str:
    text = f"<p>{html.escape(section.text)}</p>" if section.text else ""
    plots = "".join(map(_plot, section.figures))
    table = "" if section.table is None else _table(section.table)
    heading = f"<h2>{html.escape(section.title)}</h2>"
    links = "".join(
        f'<a href="{quote(to)}">{html.escape(x)}</a>' for x, to in section.links.items()
    )
    return f'<section>{heading}{text}{links}<div class="plots">{plots}</div>{table}</section>'


def _plot(figure: Figure) -> str:
    figure.layout.template = {
        "layout": {
            "colorway": PALETTE,
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#1f2937"},
            "margin": {"l": 60, "r": 20, "t": 50, "b": 50},
            "title": {"font": {"size": 15}, "x": 0.02},
            "hovermode": "closest",
            **{axis: {"gridcolor": "#e5e7eb", "automargin": True} for axis in ("xaxis", "yaxis")},
        }
    }
    data = figure.to_json().replace("<", "\\u003c")
    height = figure.layout.height or 360
    return (
        f'<div class="plot" style="height:{height}px"></div>'
        f'<script type="application/json">{data}</script>'
    )


def _table(table: pd.DataFrame) -> str:
    def row(cells: Iterable[Any], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(shown(x))}</{tag}>' for x in cells)}</tr>"

    head = row((str(name).replace("_", " ") for name in table.columns), "th")
    body = "".join(row(cells, "td") for cells in table.head(_MOST_ROWS).itertuples(index=False))
    more = f"<p>The first {_MOST_ROWS} of {len(table):,} rows.</p>" * (len(table) > _MOST_ROWS)
    return (
        f'<div class="table"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>{more}'
    )
