"""A copy of the built-in pi controller, as an object with memory. It gives the same commands."""

import numpy as np

import hvacbridge

BIAS, PER_K, PER_KH = 0.163, 0.145, 0.0105
CO2_MARGIN_PPM, FLOW_AT_CO2_LIMIT = 250, 0.39
LEAD_S = 3 * 3600


class PI:
    """Its demand is a share of the largest flow and cooling or, below 0, of the largest heating."""

    def reset(self, zones: hvacbridge.Zones) -> None:
        self.integral = np.zeros(len(zones))

    def control(self, request: hvacbridge.Request) -> hvacbridge.Command:
        zones = request.zones
        for_co2 = np.maximum(0, FLOW_AT_CO2_LIMIT * (1 + request.co2_excess_ppm / CO2_MARGIN_PPM))

        # A setback moves the reference down for heating and up for cooling, until shortly before it ends.
        low, high = np.maximum(request.min_temp_c, request.next_min_temp_c), np.minimum(request.max_temp_c, request.next_max_temp_c)
        soon = (request.next_band_in_s <= LEAD_S) & (low < high)
        low, high = np.where(soon, low, request.min_temp_c), np.where(soon, high, request.max_temp_c)
        error = request.temp_c - zones.reference_temp_c
        for_heating, for_cooling = error - (low - zones.min_temp_c), error - (high - zones.max_temp_c)
        heating = BIAS + self.integral + PER_K * for_heating <= 0
        idle = ~heating & (BIAS + self.integral + PER_K * for_cooling < 0)
        error = np.where(heating, for_heating, for_cooling)
        proportional = BIAS + PER_K * error

        # The integral may not grow past what the actuators can do.
        least = np.select([zones.max_heat_w > 0, zones.max_cool_w > 0], [-1, 0], for_co2)
        most = np.where((zones.max_flow_kg_s > 0) | (zones.max_cool_w > 0), 1, 0)
        grown = self.integral + PER_KH * error * (request.elapsed_s / 3600)
        grown = grown.clip(np.minimum(self.integral, least - proportional), np.maximum(self.integral, most - proportional))
        self.integral = np.where(idle, self.integral, grown)
        demand = np.where(idle, 0, proportional + self.integral)
        return hvacbridge.Command(zones.max_flow_kg_s * np.maximum(demand, for_co2), zones.max_heat_w * -demand, zones.max_cool_w * demand)


if __name__ == "__main__":
    print(hvacbridge.compare(hvacbridge.run(controller=PI(), trigger="delta"), hvacbridge.run(controller="pi", trigger="delta")))
