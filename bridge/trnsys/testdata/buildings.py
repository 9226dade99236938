"""What the stand-in host simulates. No building shares any code with the bridge."""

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

    def advance(self, seconds, flow, outdoors, hour, sunshine, people, watts=0):
        sun = sunshine * self.area * 16 * max(0.0, math.cos((hour - self.sun_peak_h) * math.pi / 11))
        envelope, coupling, supply = 0.7 * self.area, 7 * self.area, flow * AIR_SPECIFIC_HEAT
        gains = 3 * self.area + 140 * people + 0.3 * sun + watts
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
            kg_s = flow * room.air_mass / 3600 if self.options.flow_unit == "1/h" else flow / 3600
            assert 0 <= kg_s <= room.max_flow + 1e-6, f"step {step}: a flow of {flow} {self.options.flow_unit}"
            temp, co2 = room.advance(step_s, kg_s, outdoors, hour, self.sunshine, people if arrive <= hour < leave else 0)
            temps.append(temp + self.random.gauss(0, 0.05))
            levels.append((co2 + self.random.gauss(0, 10)) * (not self.options.co2_unconnected))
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


class Heated:
    """A building that takes one signed power for each zone, and gives the averages of a step, without noise."""

    def __init__(self, options, seed):
        self.options, self.random = options, random.Random(seed)
        self.control_steps = options.days * 86400 // options.control_step_s
        self.scored = self.violations = 0

    def advance(self, step, step_s, outputs):
        hours = (step - 0.5) * step_s / 3600
        temps = self.heat(hours, step_s, [power * self.options.power_factor for power in outputs])
        if hours > 24:
            self.scored += 1
            self.violations += any(not 22 <= temp <= 25 for temp in temps)
        return temps

    def report(self):
        return f"violation {100 * self.violations / max(1, self.scored):.3f} % over {self.scored} steps"


class Lumped(Heated):
    """One capacity and one loss, as Type 88 has them, in kJ/hr. It starts at 0 °C, and the outdoors swings by 20 K twice a day."""

    LOSS_KJ_HK, CAPACITY_KJ_K = 500, 1000
    temp = 0.0

    def heat(self, hours, step_s, powers):
        (power,) = powers
        steady = 10 * math.sin(math.pi * hours / 6) + power / self.LOSS_KJ_HK
        mean, self.temp = relax(self.temp, steady, self.LOSS_KJ_HK / self.CAPACITY_KJ_K * step_s / 3600)
        self.temp = max(self.temp, self.options.ideal_heating_c)
        return [max(mean, self.options.ideal_heating_c)]


class Slabs(Heated):
    """Three rooms of a well insulated flat in a central European year. Each power, in W, goes into 20 cm of concrete."""

    # Floor in m², and for each m² of it the loss in W/K and the sun through the shaded windows in W.
    ROOMS = [(20.8, 0.9, 22), (6.9, 0.5, 2), (20.8, 0.9, 8)]

    def __init__(self, options, seed):
        super().__init__(options, seed)
        self.air, self.slab = [21.0] * 3, [21.0] * 3
        self.spell, self.day, self.sunshine = 0.0, None, 0.0

    def heat(self, hours, step_s, powers):
        day, hour = divmod(hours, 24)
        if day != self.day:
            self.day, self.sunshine = day, self.random.uniform(0.1, 1)
        self.spell += -self.spell * step_s / (72 * 3600) + self.random.gauss(0, 3 * math.sqrt(2 * step_s / (72 * 3600)))
        outdoors = 10 - 10.5 * math.cos(2 * math.pi * (hours / 24 - 15) / 365) + 4 * math.cos((hour - 15) * math.pi / 12) + self.spell
        means = []
        for i, ((area, loss, sun_peak), power) in enumerate(zip(self.ROOMS, powers, strict=True)):
            sun = self.sunshine * sun_peak * max(0.0, math.cos((hour - 12) * math.pi / 11))
            gains, coupling = (2 if 8 <= hour < 17 else 5) + 0.4 * sun, 14
            steady = (gains + loss * outdoors + coupling * self.slab[i]) / (loss + coupling)
            mean, self.air[i] = relax(self.air[i], steady, (loss + coupling) * step_s / 40e3)
            self.slab[i] += (power / area + 0.6 * sun + coupling * (mean - self.slab[i])) * step_s / 480e3
            means.append(mean)
        return means


class Tracking(Slabs):
    """The same flat with the ideal heating and cooling of Type 56. It takes set points, and reports its powers in kJ/hr."""

    def __init__(self, options, seed):
        super().__init__(options, seed)
        self.kwh = 0.0

    def advance(self, step, step_s, outputs):
        heat_setpoints, cool_setpoints = outputs[:3], outputs[3:6]
        assert all(5 < heat <= cool < 40 for heat, cool in zip(heat_setpoints, cool_setpoints)), f"step {step}: the set points {outputs}"
        self.heat((step - 0.5) * step_s / 3600, step_s, [0] * 3)
        held = [min(max(air, heat), cool) for air, heat, cool in zip(self.air, heat_setpoints, cool_setpoints)]
        powers = [3.6 * (after - before) * area * 40e3 / step_s for after, before, (area, _, _) in zip(held, self.air, self.ROOMS)]
        self.air = held
        # The first control step only yields a reading, and a day of warm-up follows it.
        if step * step_s > 86400 + self.options.control_step_s:
            self.kwh += sum(map(abs, powers)) * step_s / 3600 ** 2
        return held + [max(power, 0) for power in powers] + [max(-power, 0) for power in powers]

    def report(self):
        return f"delivered {self.kwh:.3f} kWh"


class Wired(Heated):
    """Three rooms in spring, with noisy sensors and with meters, whose wires can be crossed in the ways that --miswire names.

    It takes the flows in kg/hr, and then the heaters and the coolers in kJ/hr, or else the set points.
    It gives the temperatures, and then the heating and the cooling that it delivered.
    """

    def __init__(self, options, seed):
        super().__init__(options, seed)
        self.rooms = [Room(30, 0.15, mass, peak, 2) for mass, peak in ((260, 9), (80, 16), (320, 12))]

    def advance(self, step, step_s, outputs):
        wrong, hour = self.options.miswire, (step - 0.5) * step_s / 3600 % 24
        lists = [list(outputs[i:i + 3]) for i in (0, 3, 6)]
        if wrong == "outputs swapped":
            lists = [own[1::-1] + own[2:] for own in lists]
        temps, heats, cools = [], [], []
        for i, room in enumerate(self.rooms):
            if len(outputs) > 7:
                flow, watts, limits = self.by_actuators(i, *(own[i] for own in lists))
            else:
                flow, watts, limits = 0, (0, 0), self.by_setpoints(i, lists[0][i], lists[1][i])
            room.advance(step_s, flow, 8 + 6 * math.cos((hour - 15) * math.pi / 12), hour, 0.7, 2 * (8 <= hour < 17), watts[0] - watts[1])
            free, room.air = room.air, min(max(room.air, limits[0]), max(limits))
            ideal = (room.air - free) * room.air_capacity / step_s
            temps.append(room.air + self.random.gauss(0, 0 if wrong == "ideal heating" else 0.05))
            heats.append(3.6 * (abs(watts[0]) + max(ideal, 0)))
            cools.append(3.6 * (abs(watts[1]) + max(-ideal, 0)))
        return {
            "temperatures swapped": temps[::-1] + heats + cools, "Fahrenheit": [TEMP_UNITS["F"](temp) for temp in temps] + heats + cools,
            "one temperature twice": [temps[0], temps[0], temps[2]] + heats + cools,
            "meter at 0": temps + [heats[0], 0, heats[2]] + cools, "meters swapped": temps + cools + heats,
        }.get(wrong, temps + heats + cools)

    def by_actuators(self, i, flow, heat, cool):
        wrong = self.options.miswire
        flow = flow * self.rooms[i].air_mass / 3600 if wrong == "air changes" else flow / 3600
        heat = 0 if wrong == "not connected" and i == 1 else heat if wrong == "kJ/hr as W" else heat / 3.6
        return flow, (heat, -cool / 3.6 if wrong == "cooling as a gain" else cool / 3.6), (20 if wrong == "ideal heating" else -99, 999)

    def by_setpoints(self, i, heat, cool):
        wrong = self.options.miswire
        return (20, 26) if wrong == "not connected" and i == 1 else (cool, heat) if wrong == "set points swapped" else (heat, cool)


HEATED = {"lumped": Lumped, "slabs": Slabs, "tracking": Tracking, "wired": Wired}
