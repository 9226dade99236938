"""Validates an exported FMU in FMPy, feeds it the readings of a trace, and demands that trace's commands."""

import csv
import sys

import fmpy
import numpy
from fmpy.validation import validate_fmu

fmu, trace, url = sys.argv[1:]
problems = validate_fmu(fmu)
assert not problems, problems
with open(trace, newline="", encoding="utf-8") as file:
    rows = list(csv.DictReader(file))


def column(name):
    return numpy.array([float(row.get(name, 0)) for row in rows])


STEP_S = 300
# The bridge gets its first readings after one step, which is then the midnight of 2 January.
START_S = 86400 - STEP_S
inputs, expected = {"time": START_S + numpy.arange(len(rows)) * float(STEP_S)}, {}
for variable in fmpy.read_model_description(fmu).modelVariables:
    zone, _, signal = variable.name.rpartition("_")
    if signal == "temp":
        inputs[variable.name] = column(f"{zone}_temp_measured_c") + 273.15
    elif signal == "co2":
        inputs[variable.name] = column(f"{zone}_co2_measured_ppm")
    elif signal == "electric":
        inputs[variable.name] = numpy.roll(column("electric_w"), 1)
    elif signal == "setpoint":
        expected[variable.name] = (column(f"{variable.name}_c") + 273.15).round(6)
    elif signal == "power":
        expected[variable.name] = column(f"{zone}_heat_w") - column(f"{zone}_cool_w")
    elif variable.causality == "output":
        expected[variable.name] = column(variable.name + {"flow": "_kg_s", "sent": ""}.get(signal, "_w"))

# The step after the last row ends the simulation, and gives no command.
result = fmpy.simulate_fmu(
    fmu, start_time=START_S, stop_time=START_S + (len(rows) + 1) * STEP_S, output_interval=STEP_S, start_values={"url": url},
    input=numpy.rec.fromarrays(list(inputs.values()), names=list(inputs)),
)
for name, values in expected.items():
    numpy.testing.assert_array_equal(result[name][1:-1], values, err_msg=name)
    print(name, "from", values.min(), "to", values.max())
