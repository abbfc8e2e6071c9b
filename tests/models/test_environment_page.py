"""The examples in docs/reference/environment.md."""

import doctest
import json
import re
import shlex

import pytest


@pytest.fixture
def page(checkout):
    return checkout / "docs/reference/environment.md"


def test_python_examples(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted > 0
    assert failed == 0


def test_the_command_prints_what_the_page_shows_and_its_keys_are_listed(page, cli):
    text = page.read_text(encoding="utf-8")
    [(command, output)] = re.findall(r"```console\n\$ overflight (.*?)\n(.*?)```", text, re.DOTALL)
    assert cli(*shlex.split(command)).stdout == output
    keys = json.loads(cli(*shlex.split(command), "--json").stdout)
    assert [key for key in keys if f"`{key}`" not in text] == []
