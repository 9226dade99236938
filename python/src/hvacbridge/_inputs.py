"""The numbers that a policy or an environment takes from a request, and their ranges."""

import copy
import math
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from ._messages import FORECAST, Array

Range = tuple[float, float]
Inputs = Iterable[str] | Mapping[str, Range | None]

# Every name that a request has for a controller, with the range that applies unless another is given.
USUAL_RANGES: dict[str, Range | None] = {
    "outdoor_c": (-20, 45), "hour": (0, 24), "temp_c": (18, 29), "co2_ppm": (400, 1200), "flow_kg_s": None, "heat_w": None, "cool_w": None,
    "min_temp_c": (10, 25), "max_temp_c": (20, 35), "next_min_temp_c": (10, 25), "next_max_temp_c": (20, 35), "next_band_in_s": (0, 6 * 3600),
    "band_position": (-2, 2), "co2_excess_ppm": (-400, 200),
    "filtered_temp_c": (18, 29), "filtered_co2_ppm": (400, 1200), "free_temp_c": (-10, 50), "free_soon_k": (-10, 10), "free_later_k": (-10, 10),
    "effect_k": (-30, 30), "flow_gain_k": None, "heat_gain_k": None, "cool_gain_k": None, "response_s": None, "lag_s": None,
    "aim_min_temp_c": (10, 25), "aim_max_temp_c": (20, 35), "air_changes_per_h": None, "co2_source_ppm_h": (0, 3000),
    "co2_source_ahead_ppm_h": (0, 3000),
    "soft_band_position": (-1, 1), "weekday": (0, 6), "sun_w_m2": (0, 1100), "occupants": (0, 20), "humidity_pct": (0, 100),
    "price_per_kwh": (0, 1), "price_rise": (-1, 1), "fuel_share": (0, 1), "dear_position": (-1, 1),
    "heat_setpoint_c": (10, 25), "cool_setpoint_c": (20, 35), "electric_w": None, "fuel_w": None,
    "delivered_flow_kg_s": None, "delivered_heat_w": None, "delivered_cool_w": None,
}


class Scale:
    """Named inputs, each with the range that becomes -1 to 1."""

    def __init__(self, inputs: Inputs, more: Mapping[str, Range | None] | None = None) -> None:
        """more holds further names, and ranges that replace the usual ones."""
        given = dict(inputs) if isinstance(inputs, Mapping) else dict.fromkeys([inputs] if isinstance(inputs, str) else inputs)
        if not given:
            raise ValueError("name at least one input")
        self.names = list(given)
        self.low, self.high = np.array([_range(name, stated, {**USUAL_RANGES, **(more or {})}) for name, stated in given.items()], dtype=float).T
        self._middle, self._half = (self.low + self.high) / 2, (self.high - self.low) / 2

    def repeated(self, counts: list[int]) -> "Scale":
        """Returns the scale of values that have each input so many times in a row."""
        wide = copy.copy(self)
        wide.names = np.repeat(self.names, counts).tolist()
        wide.low, wide.high, wide._middle, wide._half = np.repeat([self.low, self.high, self._middle, self._half], counts, axis=1)
        return wide

    def scaled(self, values: Array) -> Array:
        """Maps values, with the inputs on the last axis, into -1 to 1. An unknown one becomes 0."""
        scaled: Array = np.minimum(np.maximum((values - self._middle) / self._half, -1), 1)
        scaled[np.isnan(scaled)] = 0
        return scaled

    def unscaled(self, scaled: Array) -> Array:
        values: Array = self._middle + self._half * scaled
        return values


def check_name(name: str, known: Collection[str] = USUAL_RANGES) -> str:
    """Returns the name, less the hours of a forecast."""
    if ahead := FORECAST.fullmatch(name):
        return ahead[1]
    if name not in known:
        raise ValueError(
            f"{name!r} is no input; name a policy's parameters, or its inputs=, from: {', '.join(known)}, or a forecast such as outdoor_c_in_3h"
        )
    return name


def _range(name: str, stated: Range | None, usual: Mapping[str, Range | None]) -> Range:
    present = check_name(name, usual)
    if (limits := usual[present] if stated is None else stated) is None:
        raise ValueError(f"{name} depends on the building, so it needs a range: inputs={{{name!r}: (low, high)}}")
    return checked_range(name, limits)


def checked_range(name: str, limits: Range) -> Range:
    if len(limits) != 2 or not -math.inf < limits[0] < limits[1] < math.inf:
        raise ValueError(f"the range of {name} is {limits}, and must be (low, high)")
    return limits
