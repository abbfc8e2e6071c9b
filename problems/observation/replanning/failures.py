"""Looks that were made in vain, as a user names them."""

from collections.abc import Sequence
from datetime import datetime

from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import did_you_mean, quoted
from overflight.problems.inputs.names import one_line
from overflight.problems.inputs.times import parse_time
from overflight.problems.observation.loading.history_file import ListedLook, TargetKey

_SAME_PASS_S = 900.0


def failed_looks(
    text: str, targets: Sequence[TargetKey], made: Sequence[ListedLook], since_s: float, at: datetime
) -> list[ListedLook]:
    """A name or an id means the target's looks from `since_s` on, or else its last pass. NAME@UTC means one pass."""
    name, time_s = one_line(text), None
    if not _named(name, targets) and "@" in name:
        name, _, when = (part.strip() for part in name.rpartition("@"))
        try:
            time_s = (parse_time(when) - at).total_seconds()
        except ValueError as error:
            raise InputError(f"--failed {quoted(text)}: {error}") from None
    if not (keys := _named(name, targets)):
        advice = did_you_mean(name, list(dict.fromkeys(own.name for own in targets)))
        raise InputError(f"--failed {quoted(text)}: no target has this name or id.{advice}")
    looks = [own for own in made if own.target in keys]
    if len(ids := sorted({own.target.id for own in looks})) > 1:
        raise InputError(f"--failed {quoted(text)}: the targets {', '.join(map(str, ids))} have this name. Give an id")
    if time_s is None and (recent := [own for own in looks if own.time_s >= since_s]):
        return recent
    pass_s = max((own.time_s for own in looks), default=0.0) if time_s is None else time_s
    if not (looks := [own for own in looks if abs(own.time_s - pass_s) <= _SAME_PASS_S]):
        when = f"before {at:%Y-%m-%d %H:%M} UTC" if time_s is None else "at that time"
        raise InputError(f"--failed {quoted(text)}: the plan made no look at this target {when}")
    return looks


def _named(name: str, targets: Sequence[TargetKey]) -> set[TargetKey]:
    by_name = {own for own in targets if own.name.casefold() == name.casefold()}
    return by_name or {own for own in targets if str(own.id) == name}
