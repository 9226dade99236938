"""How an environment's action, from -1 to 1, becomes a command."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ._inputs import Range, checked_range
from ._messages import ACTUATORS, INSETS, SETPOINTS, Array, Zones

Actions = str | Iterable[str] | Mapping[str, Range | None]

_GROUPS = {"actuators": tuple(ACTUATORS), "setpoints": SETPOINTS, "insets": INSETS}
# An actuator's range is in shares of each zone's limit.
_USUAL_RANGES: dict[str, Range] = {
    **dict.fromkeys(ACTUATORS, (0, 1)), "heat_setpoint_c": (12, 23), "cool_setpoint_c": (23.5, 30), **dict.fromkeys(INSETS, (0, 3)),
}
# The building takes nothing beyond these.
_SOUND: dict[str, Range] = {**dict.fromkeys(ACTUATORS, (0, 1)), "heat_setpoint_c": (-40, 35), "cool_setpoint_c": (10, 60)}


def ranges_of(actions: Actions) -> dict[str, Range]:
    """Returns each name with its range."""
    named = _GROUPS.get(actions, [actions]) if isinstance(actions, str) else actions
    ranges = {}
    for name, stated in (named if isinstance(named, Mapping) else dict.fromkeys(named)).items():
        if (ends := stated or _USUAL_RANGES.get(name)) is None:
            raise ValueError(
                f"the action {name!r} is none of {', '.join([*_GROUPS, *_USUAL_RANGES])}; "
                f"a name of energyplus.act needs a range: actions={{{name!r}: (low, high)}}"
            )
        ranges[name] = checked_range(name, ends)
        if not (sound := _SOUND.get(name, ends))[0] <= ends[0] < ends[1] <= sound[1]:
            raise ValueError(f"the range of {name} is {ends}, and must lie within {sound}: °C for a set point, and shares of an actuator's limit")
    if not ranges or sum(not ranges.keys().isdisjoint(group) for group in _GROUPS.values()) > 1:
        raise ValueError(f"the actions are {list(ranges)}; name at least one, and only one kind of {', '.join(_GROUPS)}")
    return ranges


class ActionMap:
    """Gives each number of a command its entry in the action, and its range."""

    def __init__(self, ranges: Mapping[str, Range], zones: Zones, together: bool) -> None:
        entries: dict[str, int] = {}
        self._parts: list[tuple[int, float, float]] = []
        for name, (low, high) in ranges.items():
            limits = getattr(zones, ACTUATORS[name]).tolist() if name in ACTUATORS else [1] * len(zones)
            for zone, limit in zip(zones.names, limits) if name in _USUAL_RANGES else [("", 1)]:
                entry = entries.setdefault(name if together or not zone else f"{zone}.{name}", len(entries)) if limit else 0
                self._parts.append((entry, limit * (low + high) / 2, limit * (high - low) / 2))
        if not entries:
            raise ValueError(f"no zone has any of the actuators {', '.join(ranges)}")
        self.names = list(entries)

    def numbers(self, action: Array) -> list[float]:
        given = np.asarray(action)
        values = given.tolist()
        if given.shape != (len(self.names),) or any(map(math.isnan, values)):
            raise ValueError(f"the action is {action!r}, and must be {len(self.names)} numbers from -1 to 1")
        if min(values) < -1 or max(values) > 1:
            values = given.clip(-1, 1).tolist()
        return [middle + half * values[entry] for entry, middle, half in self._parts]
