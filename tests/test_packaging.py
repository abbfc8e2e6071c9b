"""setup.cfg lists its packages and data by hand, and an editable install would hide a gap in either."""

import ast
import configparser
import re
import sys
from importlib.metadata import packages_distributions

import pytest


@pytest.fixture(scope="module")
def setup(checkout):
    parser = configparser.ConfigParser()
    parser.read(checkout / "setup.cfg")
    return parser


@pytest.fixture(scope="module")
def product_files(setup, checkout):
    folders = re.findall(r"= (\w+)", setup["options"]["package_dir"])
    paths = [path for folder in folders for path in (checkout / folder).rglob("*")]
    return [path for path in paths if path.is_file() and "__pycache__" not in path.parts]


def test_every_package_is_listed(setup, product_files, checkout):
    folders = {path.parent for path in product_files if path.suffix == ".py"}
    assert {".".join(("overflight", *folder.relative_to(checkout).parts)) for folder in folders} == set(
        setup["options"]["packages"].split()
    )
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []


def test_every_data_file_is_listed(setup, product_files, checkout):
    listed = {
        path
        for package, patterns in setup["options.package_data"].items()
        for pattern in patterns.split(",")
        for path in checkout.joinpath(*package.split(".")[1:]).glob(pattern.strip())
    }
    assert {path for path in product_files if path.suffix != ".py"} - listed == set()


def test_every_requirement_has_a_lower_bound(setup):
    extras = [setup["options.extras_require"][extra] for extra in ("dask", "gis", "precise")]
    assert [
        line for line in " ".join([setup["options"]["install_requires"], *extras]).split() if ">=" not in line
    ] == []


def test_every_library_that_the_product_imports_is_required(setup, product_files):
    def plain(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-").replace(".", "-")

    required = {plain(line) for line in setup["options"]["install_requires"].split()}
    required |= {"dask", "distributed", "pydantic-core", "markupsafe"}  # The extra, and parts of pydantic and jinja2.
    required |= {plain(line) for extra in ("gis", "precise") for line in setup["options.extras_require"][extra].split()}
    imported = set()
    for path in (path for path in product_files if path.suffix == ".py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    libraries, sources = imported - sys.stdlib_module_names - {"overflight"}, packages_distributions()
    assert {name for name in libraries if not required & set(map(plain, sources.get(name, [name])))} == set()
