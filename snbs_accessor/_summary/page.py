"""A summary's text, laid out for a terminal and for a notebook."""

import html
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

WIDTH = 80
GLUE = "\N{NO-BREAK SPACE}"
"""A space at which a line is not broken."""


@dataclass
class TableColumn:
    heading: str
    cells: list[str]
    is_label: bool = False


@dataclass
class Section:
    title: str
    findings: list[str] = field(default_factory=list)
    """Sentences above the table."""
    columns: list[TableColumn] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    """The table's rows in words, for where the table is too wide."""
    headline: str = ""
    """A single row and the title as one sentence, which a terminal shows in place of both."""
    notes: list[str] = field(default_factory=list)


class Summary:
    """What `summary` returns: text when printed, and a table in a notebook."""

    def __init__(self, _sections: Sequence[Section]) -> None:
        self._sections = _sections

    def __repr__(self) -> str:
        return "\n\n".join("\n".join(_lines(section)) for section in self._sections)

    def _repr_html_(self) -> str:
        # These classes keep MathJax from taking what stands between two "$" for a formula.
        body = "".join(map(_html, self._sections))
        return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{body}</div>'


def _lines(section: Section) -> Iterator[str]:
    for text in section.headline or section.title, *section.findings:
        yield from _wrapped(text)
    if section.columns and not section.headline:
        table = [
            "  ".join(row).rstrip() for row in zip(*map(_padded, section.columns), strict=True)
        ]
        if max(map(_width, table)) <= WIDTH:
            yield from table
        else:
            yield from (line for text in section.sentences for line in _wrapped(text))
    for text in section.notes:
        yield from _wrapped(text)


def _padded(column: TableColumn) -> list[str]:
    cells = [_printable(cell).replace(GLUE, " ") for cell in (column.heading, *column.cells)]
    widest = max(map(_width, cells))
    gaps = [" " * (widest - _width(cell)) for cell in cells]
    return [c + gap if column.is_label else gap + c for c, gap in zip(cells, gaps, strict=True)]


def _wrapped(text: str) -> list[str]:
    """`textwrap` counts characters, of which those of East Asia take two columns."""
    first, *words = _printable(text).split(" ")
    lines = [""]
    for word in first, *(f" {word}" for word in words):
        if lines[-1] and _width(lines[-1] + word) > WIDTH:
            lines.append(" ")
        for letter in word:
            if _width(lines[-1] + letter) > WIDTH:
                lines.append("  ")
            lines[-1] += letter
    return [line.replace(GLUE, " ") for line in lines]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in spacing)


def _printable(text: str) -> str:
    """A label's line breaks and terminal codes are shown, not obeyed."""
    return "".join(c if c.isprintable() or c == GLUE else ascii(c)[1:-1] for c in text)


def _html(section: Section) -> str:
    parts = [_tag("p", section.title, "font-weight:bold;margin:0.6em 0 0.3em")]
    parts += [_tag("p", text, "margin:0.3em 0") for text in section.findings]
    if section.columns:
        head, *rows = zip(*map(_html_cells, section.columns), strict=True)
        body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
        parts.append(
            f'<table style="margin:0.3em 0"><thead><tr>{"".join(head)}</tr></thead>'
            f"<tbody>{body}</tbody></table>"
        )
    parts += [_tag("p", text, "opacity:0.75;margin:0.3em 0") for text in section.notes]
    return "".join(parts)


def _html_cells(column: TableColumn) -> list[str]:
    style = "text-align:left" if column.is_label else "text-align:right;white-space:nowrap"
    style += ";padding:0.25em 0.6em"
    return [_tag("th", column.heading, style), *(_tag("td", cell, style) for cell in column.cells)]


def _tag(name: str, text: str, style: str) -> str:
    return f'<{name} style="{style}">{html.escape(_printable(text))}</{name}>'
