"""The HTML pages' templates, in which all text stays text."""

from pathlib import Path

import jinja2


def render(template: str, **content: object) -> str:
    """The page that `template`, a file beside this one, makes of `content`."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(**content)
