"""A Sphinx extension that shows the figures which a page's own examples draw.

A page asks for one with a comment, under the block that draws it:

    <!-- picture: What it shows, for a reader who cannot see it -->

With `picture by NAME.py:`, that script beside the page draws it instead. To see one page's
pictures without building the site, run: python docs/pictures.py PAGE.md FOLDER
"""

import contextlib
import doctest
import io
import os
import re
import runpy
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

MARKER = re.compile(r"^<!-- picture(?: by (?P<script>\S+))?:(?P<alt>.+?)-->", re.M | re.S)
STYLE = {
    "figure.figsize": (8, 3.6),
    "figure.constrained_layout.use": True,
    "font.size": 12,  # still legible once a phone has shrunk the figure
    "savefig.dpi": 150,
}


def run_examples(text: str, page: Path, names: dict[str, Any]) -> None:
    """The tests check what the examples print, so here it is dropped."""
    for example in doctest.DocTestParser().get_examples(text):
        if example.exc_msg is None and not example.options.get(doctest.SKIP):
            with contextlib.redirect_stdout(io.StringIO()):
                exec(compile(example.source, f"{page.name}: {example.source}", "exec"), names)


def illustrate(text: str, page: Path, folder: Path) -> str:
    """Save the page's pictures in the folder, and put each in the place of its comment."""
    names: dict[str, Any] = {"__name__": "__main__"}
    parts, done = [], 0
    plt.switch_backend("Agg")
    folder.mkdir(parents=True, exist_ok=True)
    for number, marker in enumerate(MARKER.finditer(text), start=1):
        before, done = text[done : marker.start()], marker.end()
        file = folder / f"{page.stem}-{number}.png"
        with plt.rc_context(STYLE), contextlib.ExitStack() as cleanup:
            cleanup.callback(plt.close, "all")
            run_examples(before, page, names)
            if marker["script"]:
                runpy.run_path(str(page.with_name(marker["script"])), run_name="__main__")
            if (count := len(plt.get_fignums())) != 1:
                raise ValueError(
                    f"Picture {number} of {page.name} finds {count} figures open. Put one "
                    "<!-- picture: ... --> under each block that draws a figure."
                )
            plt.savefig(file)
        path = Path(os.path.relpath(file, page.parent)).as_posix()
        alt = " ".join(marker["alt"].split())
        # With a width, Sphinx links the picture to its full size.
        parts += [before, f"```{{image}} {path}\n:alt: {alt}\n:width: 100%\n```"]
    return "".join([*parts, text[done:]])


def setup(app: Any) -> dict[str, bool]:
    def on_read(app: Any, name: str, source: list[str]) -> None:
        page = Path(app.env.doc2path(name))
        source[0] = illustrate(source[0], page, Path(app.doctreedir, "pictures"))

    app.connect("source-read", on_read)
    return {"parallel_read_safe": True}


if __name__ == "__main__":
    page, folder = map(Path, sys.argv[1:])
    illustrate(page.read_text("utf-8"), page, folder)
