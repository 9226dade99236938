"""Prints the year's energy and demand charges that NREL's SAM gives a URDB file, for a year of kW on the standard input."""

import json
import sys

from PySAM import UtilityRateTools, Utilityrate5

with open(sys.argv[1], encoding="utf-8") as file:
    rate = json.load(file)
if isinstance(rate, str):
    rate = json.loads(rate)
load = json.load(sys.stdin)
model = Utilityrate5.new()
model.assign({
    "ElectricityRates": {**UtilityRateTools.URDBv8_to_ElectricityRates(rate.get("items", [rate])[0]), "rate_escalation": [0]},
    "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
    "SystemOutput": {"gen": [0] * len(load), "degradation": [0]},
    "Load": {"load": load},
})
model.execute()
out = model.Outputs
print(json.dumps([sum(out.charge_wo_sys_ec_ym[1]), sum(out.charge_wo_sys_dc_fixed_ym[1]) + sum(out.charge_wo_sys_dc_tou_ym[1])]))
