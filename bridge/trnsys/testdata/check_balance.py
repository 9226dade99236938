"""Evaluates the cards' CO2 equations for one default zone, against a fine numerical integration."""

import math
import re
import sys

with open(sys.argv[1], encoding="utf-8") as file:
    cards = file.read()
for keyword, count, body in re.findall(r"^(EQUATIONS|CONSTANTS) (\d+)\n((?:\w+ = .*\n)+)", cards, re.MULTILINE):
    assert int(count) == body.count("\n"), f"{keyword} {count} has another count of lines"
equations = re.findall(r"^(\w+) = ([^!\n]*)", cards[cards.index("CONSTANTS"):], re.MULTILINE)

level = integrated = 400.0
for people, litres_per_s in [(6, 0)] * 12 + [(8, 150)] * 12 + [(0, 20)] * 12:
    given = {"STEP": 300 / 3600, "EXP": math.exp, "HB_FLOW1": litres_per_s, "HB_PEOPLE1": people, "DELAYED": level}
    values = dict(given)
    for name, expression in equations:
        values[name] = given[name] if name in given else eval(expression.replace("[201,1]", "DELAYED"), values)
    level = values["HB_PPM1"]

    volume_l = 69.7 * 2.7 * 1000
    for _ in range(3000):
        fresh_l_s = litres_per_s + 0.25 * volume_l / 3600
        integrated += 0.1 * (people * 0.0045 * 1e6 + fresh_l_s * (400 - integrated)) / volume_l
    assert abs(level - integrated) < 0.05, (level, integrated)
assert level > 450, level
