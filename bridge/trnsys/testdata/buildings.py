"""What the stand-in host simulates. Neither building shares any code with the bridge."""

import csv
import math
import random

AIR_SPECIFIC_HEAT = 1006  # J/kgK
TEMP_UNITS = {"C": lambda c: c, "K": lambda c: c + 273.15, "F": lambda c: c * 9 / 5 + 32}
# The value for 1 kg/s, at 1.2 kg/m3 and with a largest flow of 0.35 kg/s.
FLOW_UNITS = {"kg/hr": 3600, "kg/s": 1, "m3/h": 3000, "fraction": 1 / 0.35}


class Replay:
    """Gives the readings that `bridge run` recorded, and demands the flows that it applied."""

    def __init__(self, options):
        self.options = options
        with open(options.replay, newline="", encoding="utf-8") as file:
            self.rows = list(csv.DictReader(file))
        self.zones = [name.removesuffix("_flow_kg_s") for name in self.rows[0] if name.endswith("_flow_kg_s")]
        # The first control step only yields the first reading.
        self.control_steps = len(self.rows) + 1
        self.checked = 0

    def advance(self, step, step_s, outputs):
        options = self.options
        order = -1 if options.reversed else 1
        control_step = (step - 1) // options.substeps
        expected = [0.0] * len(outputs)
        if control_step > 0:
            row = self.rows[min(control_step, len(self.rows)) - 1]
            expected = [float(row[f"{zone}_flow_kg_s"]) * FLOW_UNITS[options.flow_unit] for zone in self.zones] + [float(row["sent"])]
        same = all(math.isclose(got, want, abs_tol=1e-9) for got, want in zip(outputs[::order], expected, strict=True))
        assert same, f"step {step} ran on {outputs}, where bridge run applied {expected}"
        self.checked += 1

        row = self.rows[min(control_step, len(self.rows) - 1)]
        # Readings within a control step must not count.
        offset = 3 if step % options.substeps else 0
        temps = [TEMP_UNITS[options.temp_unit](float(row[f"{zone}_temp_measured_c"]) + offset) for zone in self.zones]
        levels = [] if options.no_co2 else [float(row[f"{zone}_co2_measured_ppm"]) for zone in self.zones]
        return (temps + levels)[::order]

    def report(self):
        return f"{self.checked} steps ran on the flows of bridge run"


class Room:
    """Air and one heavy mass, with a window and a CO2 balance."""

    def __init__(self, area, max_flow, mass_kj_m2k, sun_peak_h, desks):
        self.area, self.max_flow, self.sun_peak_h, self.desks = area, max_flow, sun_peak_h, desks
        self.air_mass = area * 3.2 * 1.2
        self.air_capacity = self.air_mass * AIR_SPECIFIC_HEAT * 6
        self.mass_capacity = area * mass_kj_m2k * 1000
        self.air = self.mass = 23.5
        self.co2 = 420.0

    def advance(self, seconds, flow, outdoors, hour, sunshine, people):
        sun = sunshine * self.area * 16 * max(0.0, math.cos((hour - self.sun_peak_h) * math.pi / 11))
        envelope, coupling, supply = 0.7 * self.area, 7 * self.area, flow * AIR_SPECIFIC_HEAT
        gains = 3 * self.area + 140 * people + 0.3 * sun
        conductance = envelope + coupling + supply
        steady = (gains + envelope * outdoors + coupling * self.mass + supply * 14) / conductance
        air, self.air = relax(self.air, steady, conductance * seconds / self.air_capacity)
        self.mass += (0.7 * sun + coupling * (air - self.mass)) * seconds / self.mass_capacity
        fresh = flow + self.air_mass * 0.2 / 3600
        co2, self.co2 = relax(self.co2, 420 + people * 4.8e-6 * 1.2 * 1e6 / fresh, fresh * seconds / self.air_mass)
        return air, co2


def relax(value, steady, time_constants):
    """Return the average and the end of an exponential approach. TRNSYS reports averages."""
    left = math.exp(-time_constants)
    return steady + (value - steady) * (1 - left) / time_constants, steady + (value - steady) * left


class Office:
    """Three unequal concrete zones in an endless summer, with supply air at 14 °C."""

    def __init__(self, options, seed):
        self.options, self.random = options, random.Random(seed)
        self.control_steps = options.office_days * 86400 // options.control_step_s
        self.rooms = [Room(180, 1.2, 260, 9, 16), Room(120, 0.9, 180, 16, 12), Room(45, 0.4, 320, 12, 5)]
        self.day = None
        self.scored = self.violations = self.sends = 0

    def plan(self, day):
        uniform = self.random.uniform
        self.day, self.mean, self.sunshine = day, uniform(24, 30), uniform(0.5, 1)
        self.shifts = [(uniform(7.5, 9.5), uniform(16, 18.5), round(uniform(0.4, 1) * room.desks) * (day % 7 < 5)) for room in self.rooms]

    def advance(self, step, step_s, outputs):
        day, hour = divmod((step - 0.5) * step_s / 3600, 24)
        if day != self.day:
            self.plan(day)
        outdoors = self.mean + 7 * math.cos((hour - 15) * math.pi / 12)
        temps, levels = [], []
        for room, (arrive, leave, people), flow in zip(self.rooms, self.shifts, outputs):
            assert 0 <= flow <= room.max_flow * 3600 + 1e-6, f"step {step}: a flow of {flow} kg/hr"
            temp, co2 = room.advance(step_s, flow / 3600, outdoors, hour, self.sunshine, people if arrive <= hour < leave else 0)
            temps.append(temp + self.random.gauss(0, 0.05))
            levels.append(co2 + self.random.gauss(0, 10))
        if day >= 1:
            self.scored += 1
            self.violations += any(not 22 <= room.air <= 25 for room in self.rooms)
            self.sends += outputs[-1]
        if step == self.options.fail_sensor_at:
            temps[0], levels[1] = math.nan, math.inf
        return temps if self.options.no_co2 else temps + levels

    def report(self):
        scored = max(1, self.scored)
        return f"violation {100 * self.violations / scored:.3f} % rate {100 * self.sends / scored:.2f} % over {self.scored} steps"
