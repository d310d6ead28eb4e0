"""The layers of the package, and the manual against the code."""

import ast
import re

import pytest

from labreduce.quantities import GLOSSARY
from tests.support import ROOT

PACKAGE = ROOT / "labreduce"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = [
    {"spelling"},
    {
        "physics",
        "uncertainty",
        "errors",
        "findings",
        "decoding",
        "units",
        "quantities",
        "version",
        "sampling",
        "storage",
    },
    {"trade_units", "startup", "console"},
    {"protocol", "ledger"},
    {"ingest", "simulate"},
    {"steady", "inspection"},
    {"reducers", "drafting"},
    {"cores"},
    {"validator"},
    {"reduction", "audit"},
    {"campaign", "planning", "prediction"},
    {"cards", "watching"},
    {"comparison"},
    {"report"},
    {"commands"},
    {"cli", "results"},
    {"__init__", "__main__"},
]


def layer(part):
    return next(place for place, parts in enumerate(LAYERS) if part in parts)


def test_imports_point_one_way():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                imported = (node.module or node.names[0].name).split(".")[0]
                assert layer(imported) < layer(parts[0]), f"{path.name} imports {imported}"


def test_the_manual_lists_exactly_the_findings_that_the_code_gives():
    source = "\n".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/findings.md").read_text(encoding="utf-8"), re.MULTILINE)
    listed = set(re.findall(r"`([a-z-]+)`", " ".join(rows)))
    assert {code for code in listed if f'"{code}"' not in source} == set()
    assert set(re.findall(r'\(\s*"(?:error|warning|info)",\s*"([a-z-]+)"', source)) - {"warning"} <= listed


def test_the_manual_lists_every_quantity():
    page = (ROOT / "docs/results.md").read_text(encoding="utf-8")
    assert [name for name in GLOSSARY if f".{name}`" not in page] == ["thickness"]  # a card's alone


def test_links_lead_to_files():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


@pytest.mark.parametrize("page", ["python.md", "architecture.md"])
def test_the_manuals_examples_run(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    exec(code, {})
    assert {"python.md": "kg/d", "architecture.md": "6.0 0.05"}[page] in capsys.readouterr().out
