"""Sphinx's settings, for the folder that build.py fills."""

import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

from poleproof import __version__

project, release = "poleproof", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
myst_heading_anchors = 3
myst_fence_as_directive = ["math"]
default_role = "code"
smartquotes = False  # they would turn --flag into a dash
autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = False


def _formula(writer: Any, node: nodes.Element) -> None:
    """As MathML, which a browser draws with no script and no network."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def _plain_bars(app: Sphinx, what: str, name: str, item: Any, options: Any, lines: Any) -> None:
    """In our docstrings |x| is a magnitude and g* a conjugate, and neither is markup."""
    in_example = False
    for i, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[i] = re.sub(r"(`+[^`]*`+)|[|*]", lambda x: x[1] or "\\" + x[0], line)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_formula, None), (_formula, None))
    app.connect("autodoc-process-docstring", _plain_bars, priority=100)
