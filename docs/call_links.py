"""A Sphinx extension that links the name of a call, written as code, to the API reference.

It reads `ci`, `ci("median")`, `snbs.fdr` and `series.snbs.diagnose()`, so the pages need no
markup for it, and stay readable as plain Markdown.
"""

import re
from typing import Any

_CALL = re.compile(r"(?:(?:\w+\.)?snbs\.)?(?P<name>\w+)(?:\(.*\))?")


def target(code: str, known: dict[str, Any]) -> Any:
    """The entry of the name that is bare or follows `snbs`, if there is one."""
    found = _CALL.fullmatch(code)
    return found and (known.get(code.partition("(")[0]) or known.get(found["name"]))


def targets(objects: dict[str, Any]) -> dict[str, Any]:
    """The documented objects by short name. Of several, the first on the page counts."""
    found: dict[str, Any] = {}
    for name, entry in objects.items():
        is_call = entry.objtype == "method" and re.search(r"\.(snbs|Windowed)\.\w+$", name)
        if is_call or entry.objtype in ("function", "class", "exception"):
            found.setdefault(name.rpartition(".")[2], entry)
            found.setdefault(name.replace("snbs_accessor.", "snbs.", 1), entry)
    return found


def setup(app: Any) -> dict[str, bool]:
    from docutils import nodes
    from sphinx.util.nodes import make_refnode

    def on_resolved(app: Any, tree: Any, page: str) -> None:
        known = targets(app.env.get_domain("py").objects)
        for code in list(tree.findall(nodes.literal)):
            entry = target(code.astext(), known)
            if entry and not isinstance(code.parent, nodes.reference | nodes.title):
                link = make_refnode(
                    app.builder, page, entry.docname, entry.node_id, code.deepcopy()
                )
                code.replace_self(link)

    app.connect("doctree-resolved", on_resolved)
    return {"parallel_read_safe": True}
