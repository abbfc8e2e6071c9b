"""Stretches of time, as arrays with a row of a start and an end for each."""

import numpy as np

from overflight.models.constants import Flags, Floats

NO_SPANS: Floats = np.zeros((0, 2))


def merged(*parts_s: Floats) -> Floats:
    """In order, with those that overlap made one."""
    spans_s = np.concatenate(parts_s)
    if len(spans_s) < 2:
        return spans_s
    starts_s, ends_s = spans_s[np.argsort(spans_s[:, 0], kind="stable")].T
    ends_s = np.maximum.accumulate(ends_s)
    is_first = np.append(True, starts_s[1:] > ends_s[:-1])
    return np.column_stack([starts_s[is_first], ends_s[np.roll(is_first, -1)]])


def widened(spans_s: Floats, by_s: float) -> Floats:
    return merged(spans_s + np.array([-by_s, by_s]))


def touches(spans_s: Floats, from_s: Floats, to_s: Floats) -> Flags:
    """Whether each stretch from one time to the other meets any of the merged spans."""
    found: Flags = np.searchsorted(spans_s[:, 0], to_s, "right") > np.searchsorted(spans_s[:, 1], from_s)
    return found


def between(spans_s: Floats, from_s: float, to_s: float) -> Floats:
    """What the merged spans leave free."""
    free_s: Floats = np.clip(np.concatenate([[from_s], spans_s.ravel(), [to_s]]), from_s, to_s).reshape(-1, 2)
    return free_s[free_s[:, 1] > free_s[:, 0]]


def free_around(spans_s: Floats, times_s: Floats) -> tuple[Floats, Floats]:
    """From when to when no merged span intrudes. A time within one goes to the nearer side."""
    after = np.searchsorted(spans_s.mean(axis=1), times_s)
    return np.append(-np.inf, spans_s[:, 1])[after], np.append(spans_s[:, 0], np.inf)[after]
