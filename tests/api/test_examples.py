import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

from overflight import api

CHECKOUT = Path(__file__).parents[2]
EXAMPLES = sorted((CHECKOUT / "examples").glob("*.py"))
PRINTED = {
    "dataframe_to_plan": r"All 4 targets(.|\n)*Guwahati",
    "fleet_sweep": r"4 +10 +\d",
    "model_layer": r"\+10 m/s moves Scout-1 by 2,\d\d\d km",
    "nsga2_front": r"All 10 targets",
    "own_algorithm": r"Climbed: +(All 10|[89] of 10)",
}
GUIDE = (CHECKOUT / "docs/guides/python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_short_uses_only_the_api_and_runs(path, tmp_path):
    text = path.read_text(encoding="utf-8")
    assert len(text.splitlines()) < 40
    assert re.findall(r".*overflight.*", text) == ["from overflight import api"]
    assert set(re.findall(r"\bapi\.(\w+)", text)) <= set(api.__all__)
    assert not [own.attr for own in ast.walk(ast.parse(text)) if isinstance(own, ast.Attribute) and own.attr[0] == "_"]
    done = subprocess.run([sys.executable, path], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert re.search(PRINTED[path.stem], done.stdout), done.stdout


def test_the_guide_has_every_public_name():
    reference = GUIDE[GUIDE.index("## Reference") :]
    fields = [field for kind in (api.Burn, api.Look, api.Contact) for field in kind._fields]
    members = [name for kind in (api.Flight, api.Solution, api.Objective) for name in vars(kind) if name[0] != "_"]
    assert [name for name in (*api.__all__, *fields, *members) if not re.search(rf"`{name}\b", reference)] == []
