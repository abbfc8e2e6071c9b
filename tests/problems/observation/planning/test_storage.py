"""The choice of what to store, against brute force and an integer solver."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from overflight.models.scheduler.storage.choice import (
    NO_LOOK,
    UNDELIVERED,
    Options,
    choose,
    deliveries,
    during_contact,
)


class Case:
    def __init__(self, seed, targets, loads, count, storage, pairs, most=1, least_value=-0.2):
        random = np.random.default_rng(seed)
        values = least_value + np.round(2 * random.random(count), random.choice([0, 6]))  # with ties, or without
        second = count + np.arange(count) if pairs else np.full(count, NO_LOOK)
        self.options = Options(random.integers(targets, size=count), values, np.arange(count), second)
        load, most = random.integers(loads, size=2 * count), random.integers(1, most + 1, targets)
        self.needs = np.vstack([np.eye(targets)[:, self.options.target], np.eye(loads)[:, load[:count]]])
        self.needs[targets:] += pairs * np.eye(loads)[:, load[count:]]
        self.limits = np.append(most, np.full(loads, storage))
        self.chosen = choose(self.options, load, storage, most)

    def value(self):
        assert len(set(self.chosen)) == len(self.chosen)
        assert (self.needs[:, self.chosen].sum(axis=1) <= self.limits).all()
        return self.options.value[self.chosen].sum()

    def by_brute_force(self):
        count = len(self.options.value)
        subsets = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
        return (subsets @ self.options.value)[(subsets @ self.needs.T <= self.limits).all(axis=1)].max()

    def by_solver(self, whole):
        limits, values = LinearConstraint(self.needs, ub=self.limits), self.options.value
        return -milp(-values, constraints=limits, integrality=np.full(len(values), whole), bounds=Bounds(0, 1)).fun


@pytest.mark.parametrize("most", [1, 3])
def test_single_looks_are_chosen_as_brute_force_would(most):
    for seed in range(150):
        case = Case(seed, targets=5, loads=3, count=11, storage=1 + seed % 3, pairs=False, most=most)
        assert case.value() == pytest.approx(case.by_brute_force()), seed


@pytest.mark.parametrize("storage", [3, 12, 22])
def test_hundreds_of_single_looks_reach_the_bound_of_the_relaxation(storage):
    for seed in range(4):
        case = Case(seed, targets=200, loads=10, count=600, storage=storage, pairs=False, most=1 + seed % 2)
        assert case.value() == pytest.approx(case.by_solver(whole=False)), seed


def test_pairs_cover_as_many_targets_as_brute_force_and_nearly_as_well():
    for seed in range(100):
        case = Case(seed, targets=5, loads=4, count=11, storage=1 + seed % 3, pairs=True, least_value=100)
        assert case.value() >= 0.995 * case.by_brute_force(), seed


def test_hundreds_of_pairs_come_within_a_hundredth_of_the_bound_and_print_nothing(capfd):
    cases = [Case(seed, 200, loads=20, count=800, storage=19 + seed, pairs=True, least_value=100) for seed in range(4)]
    assert capfd.readouterr() == ("", "")
    assert all(case.value() > 0.99 * case.by_solver(whole=False) for case in cases)


def test_with_no_options_nothing_is_chosen():
    nothing = np.zeros(0, np.int64)
    assert not len(choose(Options(nothing, np.zeros(0), nothing, nothing), nothing, 3, np.ones(4, np.int64)))


def test_a_look_goes_with_the_next_contact_that_ends_in_the_period():
    looks_s, contacts_s = np.array([5.0, 100.0, 150.0, 250.0, 400.0]), np.array([100.0, 200.0, 295.0])
    assert deliveries(looks_s, contacts_s, 10.0, 300.0).tolist() == [0, 1, 1, UNDELIVERED, UNDELIVERED]
    assert deliveries(looks_s, contacts_s, 10.0, 305.0).tolist() == [0, 1, 1, 2, UNDELIVERED]


def test_looks_during_a_transmission_are_told_with_time_to_spare():
    looks_s = np.array([5.0, 99.4, 99.6, 110.4, 110.6, 205.0])
    assert during_contact(looks_s, np.array([100.0, 200.0]), 10.0, 0.5).tolist() == [-1, -1, 0, 0, -1, 1]
