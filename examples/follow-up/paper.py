"""A small follow-up paper: an encrypted LQG controller with its own trigger, against the paper's method.

Run it as `python paper.py`, or with further scenario keys, such as `python paper.py run.days=30`.
"""

import os
import sys

import numpy as np
from scipy.linalg import solve_discrete_are

import hvacbridge


def lqg() -> hvacbridge.EncryptedPolicy:
    """Designs for one room, with x = (temperature less 23.5 °C, an unknown load) and u the share of the largest flow."""
    a, b, c = np.array([[0.8, 1], [0, 1]]), np.array([[-4.0], [0]]), np.array([[1.0, 0]])
    p = solve_discrete_are(a.T, c.T, np.diag([0.01, 0.004]), [[0.01]])
    kalman = p @ c.T / (c @ p @ c.T + 0.01)
    s = solve_discrete_are(a[:1, :1], b[:1], [[1]], [[300]])[0, 0]
    gain = np.array([[-b[0, 0] * s * a[0, 0] / (300 + b[0, 0] ** 2 * s), -1 / b[0, 0]]])  # The second term cancels the load.
    closed, keep = a + b @ gain, np.eye(2) - kalman @ c
    return hvacbridge.encrypt_linear(
        closed @ keep, closed @ kalman, gain @ keep, gain @ kalman, inputs={"temp_c": (15, 32)}, reference={"temp_c": 23.5},
        outputs=["flow"], states=[(-8, 8), (0, 4)], out="lqg.json",
    )


class Drift:
    """Sends when a room has moved, or stays off its reference, and at the latest after an hour."""

    def __init__(self, moved_k: float = 0.4, off_k: float = 0.6) -> None:
        self.moved_k, self.off_k = moved_k, off_k

    def send(self, request: hvacbridge.Request) -> bool:
        moved = np.abs(request.temp_c - request.sent_temp_c).max() > self.moved_k
        off = np.abs(request.temp_c - 23.5).max() > self.off_k and request.elapsed_s >= 900
        return bool(moved or off or request.elapsed_s >= 3600)


if __name__ == "__main__":
    os.chdir(os.path.dirname(os.path.abspath(__file__)))
    lqg()
    result = hvacbridge.study("study.toml", out="results", settings=dict(key.split("=") for key in sys.argv[1:]), verbose=True)
    print(result.differences.query("score in ['communication_rate_pct', 'co2_violation_pct']").round(2).to_string(index=False))
    print(f"Open {result.page}, or run pdflatex paper.tex in this folder.")
