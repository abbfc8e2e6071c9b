"""Every page under docs/ is followed from top to bottom, in an empty folder, as a reader would follow it.

A fenced block does what its first line says:

- `console`: each `$ overflight ...`, `$ cd FOLDER` or `$ ls [FOLDER]` is run, and must print the lines below it, where
  `...` stands for any text. Standard output is compared, or standard error if the lines start with `Error:`, and
  the status must then be 2. With no lines below it, a command need only succeed.
- `pycon`: run by doctest. The blocks of a page share their names.
- any language with `file=NAME`: saved under that name.

Other blocks, such as `sh`, `python` and `yaml`, are not run.
"""

import doctest
import os
import re
import shlex
from pathlib import Path

import pytest

BLOCK = re.compile(r"^```(?P<language>\w*)(?: file=(?P<file>\S+))?\n(?P<text>.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<shown>(?:(?!\$ ).*\n)*)", re.MULTILINE)
LENIENCY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return list(BLOCK.finditer(page.read_text(encoding="utf-8")))


PAGES = [
    page
    for page in sorted((Path(__file__).parent.parent / "docs").rglob("*.md"))
    if any(block["language"] in ("console", "pycon") for block in blocks(page))
]


def run_command(command, shown, cli):
    program, *arguments = shlex.split(command.replace("\\\n", " "), comments=True)
    if program == "cd":
        os.chdir(*arguments)
        return
    if program == "ls":
        printed = "\n".join(sorted(path.name for path in Path(*arguments).iterdir() if path.name[0] != ".")) + "\n"
    else:
        assert program == "overflight", f"{command}: put other programs in an `sh` block"
        result, fails = cli(*arguments), shown.startswith("Error:")
        assert result.returncode == (2 if fails else 0), f"{command}\n{result.stdout}{result.stderr}"
        printed = result.stderr if fails else result.stdout
    if shown.strip():
        assert doctest.OutputChecker().check_output(shown, printed, LENIENCY), f"{command} printed:\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples_do_what_the_page_shows(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for block in blocks(page):
        if block["file"]:
            Path(block["file"]).parent.mkdir(parents=True, exist_ok=True)
            Path(block["file"]).write_text(block["text"], encoding="utf-8")
        elif block["language"] == "console":
            for example in COMMAND.finditer(block["text"]):
                run_command(example["command"], example["shown"], cli)
        elif block["language"] == "pycon":
            line = block.string.count("\n", 0, block.start("text"))
            session = doctest.DocTestParser().get_doctest(block["text"], names, page.name, str(page), line)
            report = []
            outcome = doctest.DocTestRunner(optionflags=LENIENCY).run(session, out=report.append, clear_globs=False)
            assert not outcome.failed, "".join(report)
            names = session.globs
