"""Build the manual as a site: python docs/site/build.py FOLDER.

The pages are those of the repository. The reference of the commands and of the API is made from
the installed package. Any warning, such as a broken link, fails the build.
"""

import contextlib
import inspect
import io
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

import poleproof
from poleproof.cli import main
from poleproof.cli.group import COMMANDS

from page_examples import blocks, commands

ROOT = Path(__file__).resolve().parents[2]
MANUAL = {
    "Your files": (
        "example your-files accuracy passivity sweeps parametric stability ladders formats"
    ),
    "Your code": "judging failures properties operations adapters peers",
    "Results": "reproductions benchmarks",
    "Reference": "commands library api developing",
}
PACKAGES = ("fast", "formats", "plots", "oracle", "reference", "reproductions")


def build(site: Path) -> int:
    with tempfile.TemporaryDirectory() as name:
        source = Path(name)
        for folder in ("docs", "spec"):
            shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("site"))
        for page in ROOT.glob("docs/*.md"):
            for code in re.findall(r"\]\(\.\./([\w/]+\.(?:py|m))\)", page.read_text("utf-8")):
                (source / code).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / code, source / code)
        pages = {
            "index.md": (ROOT / "README.md").read_text("utf-8") + _contents(),
            "docs/commands.md": _commands_page(source / "docs"),
            "CHANGELOG.md": (ROOT / "CHANGELOG.md").read_text("utf-8"),
            "docs/api.md": _api_page(),
        }
        for path, text in pages.items():
            (source / path).write_text(text, "utf-8")
        settings = ["--conf-dir", str(Path(__file__).parent), "--doctree-dir", f"{name}/.trees"]
        return build_main(["--fail-on-warning", "--quiet", *settings, name, str(site)])


def _contents() -> str:
    parts = {title: [f"docs/{x}" for x in names.split()] for title, names in MANUAL.items()}
    parts["Reference"].append("CHANGELOG")
    clauses = re.findall(r"^\| \[(\w+)\.md\]", (ROOT / "spec/README.md").read_text("utf-8"), re.M)
    parts["Spec"] = [f"spec/{x}" for x in ("README", *clauses)]
    return "".join(
        _fenced("{toctree}", "\n".join([":hidden:", f":caption: {title}", "", *pages]))
        for title, pages in parts.items()
    )


def _api_page() -> str:
    parts = ["# The API\n"]
    for package in (poleproof, *(getattr(poleproof, x) for x in PACKAGES)):
        module = package.__name__
        entries = [f".. automodule:: {module}"]
        for name in sorted(package.__all__, key=lambda x: (x[0].isupper(), x)):
            if inspect.isclass(item := getattr(package, name)):
                entries.append(f".. autoclass:: {module}.{name}\n   :members:")
            elif callable(item):
                entries.append(f".. autofunction:: {module}.{name}")
        parts += [f"\n## {module}\n", _fenced("{eval-rst}", "\n\n".join(entries))]
    return "".join(parts)


def _commands_page(docs: Path) -> str:
    """Each command's help, and one of the manual's examples of it, as it runs today."""
    examples: dict[str, str] = {"report": "\n![The report's first screen](report.png)\n"}
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for page in pages:
        named = {x for _, text in blocks(page) for x in re.findall(r"\$ poleproof (\w+)", text)}
        if named - examples.keys():
            _add_examples(page, docs, examples)
    return "# The commands\n" + "".join(
        f"\n## {name}\n{examples.get(name, '')}{_transcript([name, '--help'])}" for name in COMMANDS
    )


def _add_examples(page: Path, docs: Path, examples: dict[str, str]) -> None:
    """Run a page's commands. A command that draws a picture there is shown with it."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for words, _ in commands(page):
            before, name = set(Path().rglob("*.png")), words[0]
            text = _transcript(words)
            pictures = sorted(set(Path().rglob("*.png")) - before)
            if pictures and name not in examples:
                shutil.copy(pictures[0], docs / f"{name}.png")
                examples[name] = f"\n![What it draws]({name}.png)\n{text}"
            elif not any(f"poleproof {name}" in x and "png" in x for _, x in blocks(page)):
                examples.setdefault(name, text)


def _transcript(words: list[str], most: int = 90) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(words)
    lines = out.getvalue().splitlines()
    if len(lines) > most and "--help" not in words:
        lines = [*lines[:12], "...", *lines[-4:]]
    return _fenced("console", "\n".join([f"$ poleproof {shlex.join(words)}", *lines]))


def _fenced(kind: str, text: str) -> str:
    return f"\n```{kind}\n{text}\n```\n"


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]).resolve()))
