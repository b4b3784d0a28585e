"""Every example in the manual and the docstrings runs, and every link leads somewhere."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest

import stockbound
from stockbound.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("*/README.md"))]
PAGES += sorted(ROOT.glob("src/**/README.md"))
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_examples(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(ROOT / "tests/release/dbf5c61/Stockbound.xlsx", tmp_path / "old.xlsx")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert test.examples, f"write this as a doctest:\n{text}"
            runner = doctest.DocTestRunner(optionflags=FLAGS)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs
            continue
        for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.M)[1:]:
            command, _, shown = example.partition("\n")
            program, *arguments = shlex.split(command, comments=True)
            assert program == "stockbound", command
            status = main(arguments)
            printed = "".join(capsys.readouterr())
            assert status == 0 or shown.strip(), printed
            # Each line shown must be printed; "..." stands for what the page leaves out.
            for line in shown.splitlines():
                for part in line.split("..."):
                    assert " ".join(part.split()) in " ".join(printed.split()), command


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = pkgutil.walk_packages(stockbound.__path__, "stockbound.")
    specs = [importlib.util.find_spec(name) for name in ("stockbound", "xlwings_udfs")]
    specs += [importlib.util.find_spec(module.name) for module in found]
    results = [
        doctest.testmod(importlib.import_module(spec.name), optionflags=FLAGS)
        for spec in specs
        if ">>>" in Path(spec.origin).read_text("utf-8")
    ]
    assert sum(result.attempted for result in results) > 20
    assert not sum(result.failed for result in results)


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    functions = [name for name in stockbound.__all__ if name.islower()]
    assert all(callable(getattr(stockbound, name)) for name in stockbound.__all__)
    assert [name for name in functions if name not in manual] == []
