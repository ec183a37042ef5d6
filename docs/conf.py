"""How Sphinx makes a site of the manual and the docstrings: `make docs`."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import seizboard
from seizboard.analysis.parameters import described
from seizboard.plugin import Analysis, Case

DOCS = Path(__file__).parent
LINK = re.compile(r"\[([^\]]*)\]\((?!http|#)([^)]+)\)")
# A docstring's line that describes one or more fields, as in "window, step: in seconds."
FIELD = re.compile(r"([a-z_]+(?:, [a-z_]+)*): (.*)")

project, release = "seizboard", seizboard.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
default_role = "literal"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_rtype = False
python_use_unqualified_type_names = True
html_theme = "furo"
html_title = f"seizboard {release}"
html_copy_source = html_show_copyright = False
# Excerpts under search results are fetched, which a browser refuses to do from a disk.
html_show_search_summary = False


def read_page(app: Sphinx, name: str, source: list[str]) -> None:
    """The pages are written to be read in the repository, and their links are too."""
    if name == "index":
        readme = DOCS.parent / "README.md"
        app.env.note_dependency(readme)
        source[0] = LINK.sub(_from_docs, readme.read_text("utf-8")) + "\n" + source[0]
    source[0] = source[0].replace("../README.md", "index.md")
    folder = (DOCS / name).parent
    # MyST offers a file outside the manual as a download. A folder can only be named.
    source[0] = LINK.sub(lambda link: link[1 if (folder / link[2]).is_dir() else 0], source[0])


def _from_docs(link: re.Match[str]) -> str:
    text, path = link.groups()
    return f"[{text}]({path.removeprefix('docs/') if path.startswith('docs/') else '../' + path})"


def read_docstring(
    app: Sphinx, what: str, name: str, subject: Any, options: Any, lines: list[str]
) -> None:
    if what == "class" and issubclass(subject, Analysis) and "Attributes" in lines:
        # The result has an entry of its own, under the analysis.
        first = lines.index("Attributes")
        ends = (i - 1 for i in range(first + 2, len(lines)) if lines[i].startswith("---"))
        del lines[first : next(ends, None)]
    if what == "class" and issubclass(subject, Case):
        lines += ["", "Parameters", "----------"]
        for each in (subject.param[key] for key in subject.param if key != "name"):
            lines += [f"{each.name} : {type(each.default).__name__}", f"    {described(each, {})}"]
    lines[:] = _with_fields_listed(lines)


def _with_fields_listed(lines: list[str]) -> list[str]:
    """reStructuredText would run a docstring's fields together into one paragraph."""
    listed, in_list = [""], False
    for line in lines:
        if (field := FIELD.fullmatch(line)) and (in_list or not listed[-1]):
            names = ", ".join(f"**{name}**" for name in field[1].split(", "))
            line, in_list = f"- {names}: {field[2]}", True
        elif in_list and line:
            line = "  " + line.strip()
        else:
            in_list = False
        listed.append(line)
    return listed[1:]


def setup(app: Sphinx) -> None:
    app.connect("source-read", read_page)
    # Before Napoleon, which turns the sections into reStructuredText.
    app.connect("autodoc-process-docstring", read_docstring, priority=400)
