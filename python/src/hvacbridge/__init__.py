"""Try your own building controller against an encrypted, event-triggered one.

Start with `run`, which takes plain functions and returns a `Record`. `encrypt_policy` puts a
policy on ciphertext, and `compare` sets records side by side. Where Gymnasium is installed,
importing this package registers hvacbridge/Building-v0 and hvacbridge/Trigger-v0.
"""

import importlib.util

from ._messages import Command, Request, Zones
from ._policy import EncryptedPolicy, PolicyError, encrypt_policy, per_zone
from ._program import BridgeError, InputError
from ._record import Comparison, Record, compare
from ._run import run

__all__ = [
    "BridgeError", "Command", "Comparison", "EncryptedPolicy", "InputError", "PolicyError", "Record", "Request", "Zones",
    "compare", "encrypt_policy", "per_zone", "run",
]

if importlib.util.find_spec("gymnasium") is not None:
    import gymnasium

    gymnasium.register("hvacbridge/Building-v0", entry_point="hvacbridge.envs:BuildingEnv")
    gymnasium.register("hvacbridge/Trigger-v0", entry_point="hvacbridge.envs:TriggerEnv")
