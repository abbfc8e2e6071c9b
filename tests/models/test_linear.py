"""Linear algebra without BLAS."""

import ast
import re

import numpy as np
import pytest

from overflight.models.linear import inner, least_squares, product, solved

RANDOM = np.random.default_rng(1)
BLAS = "dot|vdot|vecdot|inner|matmul|tensordot|polyfit|convolve|cov"


def test_products_are_numpys():
    left, right = RANDOM.normal(size=(2, 5, 4, 4))
    assert product(left, right) == pytest.approx(left @ right)
    assert product(left[0, 0], right[0]) == pytest.approx(left[0, 0] @ right[0])
    assert inner(left, right[0, 0]) == pytest.approx(left @ right[0, 0])


def test_systems_that_need_pivoting_are_solved():
    matrices = RANDOM.normal(size=(6, 5, 5))
    matrices[:, 0, 0] = 0
    assert solved(matrices, np.eye(5)) == pytest.approx(np.linalg.inv(matrices))
    assert solved(matrices[0], matrices[1, :, :1]) == pytest.approx(np.linalg.solve(matrices[0], matrices[1, :, :1]))


def test_least_squares_bear_badly_scaled_and_empty_columns():
    matrix, right = RANDOM.normal(size=(40, 4)) * [1e4, 1, 0, 1e-4], RANDOM.normal(size=(40, 2))
    assert least_squares(matrix, right) == pytest.approx(np.linalg.lstsq(matrix, right)[0], abs=1e-9)


def calls_blas(node):
    if isinstance(node, ast.BinOp | ast.AugAssign):
        return isinstance(node.op, ast.MatMult)
    if not isinstance(node, ast.Call):
        return False
    name, keywords = ast.unparse(node.func), [keyword.arg for keyword in node.keywords]
    is_along_an_axis = name == "np.linalg.norm" and "axis" in keywords
    return bool(re.fullmatch(rf"[\w.]*linalg\.\w+|np\.({BLAS})", name)) and not is_along_an_axis


def test_nothing_that_decides_a_result_calls_blas(checkout):
    paths = [path for folder in ("models", "problems", "optim") for path in (checkout / folder).rglob("*.py")]
    places = {
        path.relative_to(checkout).as_posix()
        for path in paths
        if any(map(calls_blas, ast.walk(ast.parse(path.read_text(encoding="utf-8")))))
    }
    assert {place for place in places if "refly" not in place} == {"models/propagator/high_fidelity.py"}
