"""What a controller is told, and what it answers."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._program import log

Array = NDArray[np.float64]

# Each actuator's name in a command, and that of its limit.
ACTUATORS = {"flow_kg_s": "max_flow_kg_s", "heat_w": "max_heat_w", "cool_w": "max_cool_w"}
# Set points, in °C or else as distances from the band's ends towards its middle.
SETPOINTS, INSETS = ("heat_setpoint_c", "cool_setpoint_c"), ("heat_inset_k", "cool_inset_k")
# A forecast, such as outdoor_c_in_3h. It has the range of the present.
FORECAST = re.compile(r"(price_per_kwh|outdoor_c|sun_w_m2|min_temp_c|max_temp_c)_in_(\d{1,3})h")


class Zones:
    """What does not change during a run, as arrays by zone. A limit is 0 where a zone lacks that actuator."""

    def __init__(self, zones: list[dict[str, Any]], take_setpoints: bool = False) -> None:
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
        self.take_setpoints = take_setpoints
        self._warned_of_tuple = False

    def __repr__(self) -> str:
        return f"Zones({self.names}, take_setpoints={self.take_setpoints})"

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
            raise AttributeError(f"only a trigger is told {self._name}" if self._name.startswith("sent_") else f"this run has no {self._name}")
        return np.array(request.message[self._name], dtype=float)


@dataclass(frozen=True)
class Forecast:
    """What is known ahead. Each array has a column for each of `hours`, and NaN where the run does not know."""

    hours: Array
    price_per_kwh: Array
    outdoor_c: Array
    sun_w_m2: Array
    # These have a row for each zone.
    min_temp_c: Array
    max_temp_c: Array


class Request:
    """One step, as a controller or a trigger sees it. Arrays are by zone, and yours to keep."""

    temp_c = _ByZone()
    co2_ppm = _ByZone()
    # The command that is being held.
    flow_kg_s = _ByZone()
    heat_w = _ByZone()
    cool_w = _ByZone()
    heat_setpoint_c = _ByZone()
    cool_setpoint_c = _ByZone()
    # What the plant reports, if it does.
    occupants = _ByZone()
    humidity_pct = _ByZone()
    delivered_flow_kg_s = _ByZone()
    delivered_heat_w = _ByZone()
    delivered_cool_w = _ByZone()
    # The present band, and the one that follows it.
    min_temp_c = _ByZone()
    max_temp_c = _ByZone()
    next_min_temp_c = _ByZone()
    next_max_temp_c = _ByZone()
    next_band_in_s = _ByZone()
    # -1 at the band's lower end and 1 at its upper end, and the CO2 less its limit.
    band_position = _ByZone()
    soft_band_position = _ByZone()
    dear_position = _ByZone()
    co2_excess_ppm = _ByZone()
    # The readings of the last send, for a trigger.
    sent_temp_c = _ByZone()
    sent_co2_ppm = _ByZone()

    def __init__(self, message: dict[str, Any], zones: Zones, foresee: Callable[["Request", float, float], dict[str, Any]] | None = None) -> None:
        self.message, self.zones, self._foresee = message, zones, foresee
        self.step: int = message["step"]
        self.elapsed_s: float = message["elapsed_s"]
        self.hour: float = message["hour"]
        self.outdoor_c: float = math.nan if message["outdoor_c"] is None else message["outdoor_c"]

    def __getattr__(self, name: str) -> float:
        """The numbers of the whole building, such as price_per_kwh and the names of energyplus.observe."""
        if name in vars(Request):
            getattr(vars(Request)[name], "__get__")(self, Request)  # It raises the reason.
        if name not in vars(self).get("message", ()):
            raise AttributeError(f"this run's requests have no {name}")
        value: float = math.nan if self.message[name] is None else self.message[name]
        return value

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_foresee": None}

    def __repr__(self) -> str:
        with np.printoptions(precision=1, threshold=8):
            return f"<Request: step {self.step}, {self.time:%Y-%m-%d %H:%M}, outdoor_c {self.outdoor_c:.1f}, temp_c {self.temp_c}>"

    def _repr_html_(self) -> str:
        import pandas

        by_zone = {name: values for name, values in self.message.items() if isinstance(values, list) and len(values) == len(self.zones)}
        table = pandas.DataFrame(by_zone, index=self.zones.names, dtype=float).T.to_html(float_format="{:.5g}".format, max_cols=12)
        return f"<p>Step {self.step}, {self.time:%Y-%m-%d %H:%M}, {self.outdoor_c:.1f} °C outdoors</p>{table}"

    def forecast(self, hours: float = 24, step_s: float = 3600) -> Forecast:
        """Returns the prices, the weather and the bands from now on. Call it before you answer this request."""
        if self._foresee is None:
            raise RuntimeError("a copied request has no forecast")
        arrays = {name: np.array(values, dtype=float) for name, values in self._foresee(self, float(hours), float(step_s)).items()}
        return Forecast(hours=np.arange(len(arrays["outdoor_c"])) * float(step_s) / 3600, **arrays)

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
            if isinstance(values, str) and (ahead := FORECAST.fullmatch(name)):
                values = getattr(self.forecast(int(ahead[2]), 3600 * max(int(ahead[2]), 1)), ahead[1])[..., -1].tolist()
            if isinstance(values, str):
                raise ValueError(f"this run's requests have no number {name!r}; docs/external.md lists them")
            columns.append(values if isinstance(values, list) else [values] * len(self.zones))
        return np.array(columns, dtype=float).T


@dataclass(frozen=True)
class Command:
    """A controller's answer. Each part is one number for all zones or one for each, and is cut to the zone's range.

    Zones that take set points get those, or insets: kelvins from the band's ends towards its
    middle. One that is left out follows the band. act has values for the names of energyplus.act.
    """

    flow_kg_s: ArrayLike = 0.0
    heat_w: ArrayLike = 0.0
    cool_w: ArrayLike = 0.0
    heat_setpoint_c: ArrayLike | None = None
    cool_setpoint_c: ArrayLike | None = None
    heat_inset_k: ArrayLike | None = None
    cool_inset_k: ArrayLike | None = None
    act: Mapping[str, float | None] | None = None


def command_members(answer: Any, zones: Zones) -> dict[str, Any]:
    """Checks what a controller returned: a Command, a dict of its parts, or the flows alone."""
    command = _command(answer, zones)
    members: dict[str, Any] = {}
    for name in (*SETPOINTS, *INSETS) if zones.take_setpoints else (*ACTUATORS, *SETPOINTS, *INSETS):
        if (given := getattr(command, name)) is None and name not in ACTUATORS:
            continue
        amounts = np.asarray(given, dtype=float)
        if amounts.shape not in ((), (len(zones),)):
            raise ValueError(f"the controller gave {name} the shape {amounts.shape}, and there are {len(zones)} zones")
        members[name] = amounts.tolist() if amounts.ndim else [float(amounts)] * len(zones)
        if not all(map(math.isfinite, members[name])):
            raise ValueError(f"the controller gave {name} = {amounts}, which is not finite")
    if command.act is not None:
        members["act"] = {name: None if value is None else float(value) for name, value in command.act.items()}
        if not all(math.isfinite(value or 0) for value in members["act"].values()):
            raise ValueError(f"the controller gave act = {command.act}, which is not finite")
    return members


def _command(answer: Any, zones: Zones) -> Command:
    if answer is None:
        raise TypeError("the controller returned None; return the flows in kg/s, or a Command")
    if isinstance(answer, tuple) and len(answer) == len(zones) in (2, 3) and all(np.ndim(flow) == 0 for flow in answer):
        if not zones._warned_of_tuple:
            zones._warned_of_tuple = True
            log.warning("the controller's tuple is taken for the flows of the %d zones; for (flow, heat), return a Command", len(zones))
    elif isinstance(answer, tuple) and len(answer) in (2, 3):
        raise TypeError(
            f"the controller returned a tuple of {len(answer)}, which is not a flow for each of {len(zones)} zones; "
            "return Command(flow_kg_s=..., heat_w=...), or the flows as a list"
        )
    command = answer if isinstance(answer, Command) else Command(**answer) if isinstance(answer, Mapping) else Command(answer)
    if zones.take_setpoints and any(np.any(getattr(command, name)) for name in ACTUATORS):
        raise ValueError("the zones take set points; return Command(heat_setpoint_c=..., cool_setpoint_c=...)")
    return command


def send_members(answer: Any) -> dict[str, Any]:
    """Checks what a trigger returned."""
    if answer is None or np.size(answer) != 1 or np.ravel(answer)[0] not in (0, 1):
        raise TypeError(f"the trigger returned {answer!r}; return True or False, for all zones together")
    return {"send": bool(np.ravel(answer)[0])}
