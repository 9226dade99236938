"""What a controller is told, and what it answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# Each actuator's name in a command, and that of its limit.
ACTUATORS = {"flow_kg_s": "max_flow_kg_s", "heat_w": "max_heat_w", "cool_w": "max_cool_w"}


class Zones:
    """What does not change during a run, as arrays by zone. A limit is 0 where a zone lacks that actuator."""

    def __init__(self, zones: list[dict[str, Any]]) -> None:
        def column(name: str) -> Array:
            values = np.array([zone[name] for zone in zones], dtype=float)
            values.flags.writeable = False
            return values

        self.names: list[str] = [zone["name"] for zone in zones]
        self.max_flow_kg_s, self.max_heat_w, self.max_cool_w = map(column, ACTUATORS.values())
        self.supply_temp_c = column("supply_temp_c")
        self.reference_temp_c = column("reference_temp_c")
        self.min_temp_c = column("min_temp_c")
        self.max_temp_c = column("max_temp_c")
        self.max_co2_ppm = column("max_co2_ppm")
        self.has_co2 = column("has_co2") > 0

    def __len__(self) -> int:
        return len(self.names)


class _ByZone:
    """A member of the request that becomes an array only when it is read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, request: "Request", owner: type) -> Array:
        if request is None:
            return self
        if self._name not in request.message:
            raise AttributeError(f"only a trigger is told {self._name}")
        return np.array(request.message[self._name], dtype=float)


class Request:
    """One step, as a controller or a trigger sees it. Arrays are by zone, and yours to keep."""

    temp_c = _ByZone()
    co2_ppm = _ByZone()
    # The command that is being held.
    flow_kg_s = _ByZone()
    heat_w = _ByZone()
    cool_w = _ByZone()
    # The present band, and the one that follows it.
    min_temp_c = _ByZone()
    max_temp_c = _ByZone()
    next_min_temp_c = _ByZone()
    next_max_temp_c = _ByZone()
    next_band_in_s = _ByZone()
    # -1 at the band's lower end and 1 at its upper end, and the CO2 less its limit.
    band_position = _ByZone()
    co2_excess_ppm = _ByZone()
    # The readings of the last send, for a trigger.
    sent_temp_c = _ByZone()
    sent_co2_ppm = _ByZone()

    def __init__(self, message: dict[str, Any], zones: Zones) -> None:
        self.message, self.zones = message, zones
        self.step: int = message["step"]
        self.elapsed_s: float = message["elapsed_s"]
        self.hour: float = message["hour"]
        self.outdoor_c: float = math.nan if message["outdoor_c"] is None else message["outdoor_c"]

    @property
    def time(self) -> datetime:
        """The building's standard time."""
        return datetime.fromisoformat(self.message["time"])

    @property
    def estimates(self) -> dict[str, Array]:
        """What the building has worked out about each zone, by name."""
        return {name: np.array(values, dtype=float) for name, values in self.message["estimates"].items()}

    def table(self, names: "list[str] | Mapping[str, Any]") -> Array:
        """Returns the named numbers or estimates, with a row for each zone."""
        message, columns = self.message, []
        for name in names:
            values = message[name] if name in message else message["estimates"].get(name, "")
            if isinstance(values, str):
                raise ValueError(f"a request has no number {name!r}; docs/external.md lists them")
            columns.append(values if isinstance(values, list) else [values] * len(self.zones))
        return np.array(columns, dtype=float).T


@dataclass(frozen=True)
class Command:
    """A controller's answer. Each part is one number for all zones or one for each, and is cut to the zone's range."""

    flow_kg_s: ArrayLike = 0.0
    heat_w: ArrayLike = 0.0
    cool_w: ArrayLike = 0.0


def command_members(answer: Any, zones: Zones) -> dict[str, Any]:
    """Checks what a controller returned: a Command, a dict of its parts, or the flows alone."""
    if isinstance(answer, Mapping):
        answer = Command(**answer)
    elif answer is None:
        raise TypeError("the controller returned None; return the flows in kg/s, or a Command")
    elif not isinstance(answer, Command):
        answer = Command(answer)
    members = {}
    for name in ACTUATORS:
        amounts = np.asarray(getattr(answer, name), dtype=float)
        if amounts.shape not in ((), (len(zones),)):
            raise ValueError(f"the controller gave {name} the shape {amounts.shape}, and there are {len(zones)} zones")
        members[name] = amounts.tolist() if amounts.ndim else [float(amounts)] * len(zones)
        if not all(map(math.isfinite, members[name])):
            raise ValueError(f"the controller gave {name} = {amounts}, which is not finite")
    return members


def send_members(answer: Any) -> dict[str, Any]:
    """Checks what a trigger returned."""
    if answer is None or np.size(answer) != 1 or np.ravel(answer)[0] not in (0, 1):
        raise TypeError(f"the trigger returned {answer!r}; return True or False, for all zones together")
    return {"send": bool(np.ravel(answer)[0])}
