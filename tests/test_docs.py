"""Every example in the manual runs, and every link in it leads somewhere.

A page's examples run in order in one scratch folder:

- `python` blocks share a namespace;
- a `toml` block is a whole scene, saved as NAME.toml if its first line is `# NAME.toml`;
- in a `console` block, each `$ kfbi` line must succeed, or exit as its `# exit N` comment says.

What needs a display or many minutes goes in an `sh` block. A `py` block is a source file, which
`tests/project/test_recipe.py` puts into a copy of the program.
"""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote

import pytest

from kfbi_gui._cli import main
from solver_core import Scene

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
RUN = {"python", "toml", "console"}
NOT_RUN = {"py", "sh", "text", "json", "jsonc", "csv", "math"}


def blocks(page):
    text = page.read_text("utf-8")
    for match in FENCE.finditer(text):
        indent, language, code = match.groups()
        line = text.count("\n", 0, match.start(3))
        yield language, re.sub(f"(?m)^{indent}", "", code), line


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ +(.*)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    found = re.findall(r"\]\(([^)\s]+)|(?:src|href)=\"([^\"]+)", text)
    return [link for link in map("".join, found) if not re.match(r"[a-z]+:", link)]


def run_commands(code):
    commands = re.findall(r"(?m)^\$ (.*)$", code.replace("\\\n", " "))
    assert commands, "a console block with no command belongs in a text block"
    for command in commands:
        program, *arguments = shlex.split(command, comments=True)
        assert program == "kfbi" and arguments, f"{command} belongs in an sh block"
        try:
            status = main(arguments)
        except SystemExit as leaving:
            status = leaving.code
        stated = re.search(r"# exit (\d)", command)
        assert status == (int(stated[1]) if stated else 0), command


def check_scene(code):
    Scene.loads(code)
    if name := re.match(r"# *(\S+\.toml)", code):
        Path(name[1]).write_text(code, "utf-8")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@each([page for page in PAGES if RUN & {language for language, _, _ in blocks(page)}])
@pytest.mark.usefixtures("qapp")
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, code, line in blocks(page):
        if language == "python":
            exec(compile("\n" * line + code, str(page), "exec"), namespace)
        elif language == "toml":
            check_scene(code)
        elif language == "console":
            run_commands(code)


@each(PAGES)
def test_no_example_escapes_by_a_misspelt_language(page):
    assert {language for language, _, _ in blocks(page)} <= RUN | NOT_RUN


@each(PAGES)
def test_relative_links_lead_somewhere(page):
    for link in links(page):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    listed = {(ROOT / link.partition("#")[0]).resolve() for link in links(PAGES[0])}
    assert set(PAGES[1:]) <= listed
