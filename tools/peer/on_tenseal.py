"""The paper's circuit on TenSEAL, for the program beside this file.

The first line of standard input is the network. Each later line is an input vector,
which is answered with a line of outputs, processor time and bytes.
"""

import importlib
import json
import sys
import time
from typing import Any

tenseal: Any = importlib.import_module("tenseal")  # it ships no type annotations

# TenSEAL takes one rescaling for each layer and three for each quintic, so ten primes.
# At N = 8192 they can have 21 or 22 bits, and the error is then 0.07 or more. At 16384,
# 30 bits are the fewest that keep it below 1e-3. The primes' sizes do not change the time.
DEGREE = 16384
SCALE_BITS = 30
MODULUS_BITS = [40] + 8 * [SCALE_BITS] + [40]


class Layer:
    """A layer's weights, prepared once."""

    def __init__(self, layer: dict[str, Any], cloud: Any) -> None:
        rows, terms = layer["Rows"], layer["Activation"]
        self.matrix = tenseal.plain_tensor([list(column) for column in zip(*rows)][:-1])
        # A plain bias is not repeated over the slots, which the next layer's rotations need.
        self.bias = tenseal.ckks_vector(cloud, [row[-1] for row in rows])
        self.quintic = [terms["C0"], terms["C1"], 0, terms["C3"], 0, terms["C5"]]

    def apply(self, vector: Any) -> None:
        vector.mm_(self.matrix).add_(self.bias).polyval_(self.quintic)


def main() -> None:
    building = tenseal.context(tenseal.SCHEME_TYPE.CKKS, DEGREE, coeff_mod_bit_sizes=MODULUS_BITS, n_threads=1)
    building.global_scale = 2**SCALE_BITS
    building.generate_galois_keys()
    keys = building.serialize(save_secret_key=False)
    cloud = tenseal.context_from(keys, n_threads=1)
    network = json.loads(sys.stdin.readline())
    layers = [Layer(network[name], cloud) for name in ("Hidden", "Output")]
    for line in sys.stdin:
        inputs = json.loads(line)
        start = time.process_time()
        request = tenseal.ckks_vector(building, inputs).serialize()
        vector = tenseal.ckks_vector_from(cloud, request)
        for layer in layers:
            layer.apply(vector)
        reply = vector.serialize()
        outputs = tenseal.ckks_vector_from(building, reply).decrypt()
        seconds = time.process_time() - start
        print(json.dumps({"outputs": outputs, "seconds": seconds, "up": len(request), "down": len(reply), "keys": len(keys)}), flush=True)


if __name__ == "__main__":
    main()
