import hvacbridge


def control(request: hvacbridge.Request) -> hvacbridge.Command:
    share = 0.25 * (request.temp_c - 23).clip(0) + (request.co2_ppm - 550).clip(0) / 600
    return hvacbridge.Command(flow_kg_s=share * request.zones.max_flow_kg_s)


mine = hvacbridge.run("fresno-july", controller=control, trigger=lambda request: request.elapsed_s >= 900)
print(hvacbridge.compare(mine, hvacbridge.run("fresno-july")))
