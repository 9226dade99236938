"""Try your own building controller against an encrypted, event-triggered one.

Start with `run`, which takes plain functions and returns a `Record`. `encrypt_policy` and `encrypt_linear`
put a controller on ciphertext, `compare` sets records side by side, and `study` runs a grid of seeds and keys. Where Gymnasium is installed,
importing this package registers hvacbridge/Building-v1 and hvacbridge/Trigger-v1, and `evaluate`
scores an agent on them.
"""

import importlib.metadata
import importlib.util

from ._answers import PolicyError
from ._evaluate import evaluate
from ._linear import encrypt_linear
from ._messages import Command, Forecast, Request, Zones
from ._model import EncryptedPolicy
from ._policy import encrypt_policy, per_zone
from ._program import BridgeError, InputError
from ._record import Comparison, Record, compare
from ._run import run
from ._study import Study, study

__all__ = [
    "BridgeError", "Command", "Comparison", "EncryptedPolicy", "Forecast", "InputError", "PolicyError", "Record", "Request", "Study",
    "Zones", "compare", "encrypt_linear", "encrypt_policy", "evaluate", "per_zone", "run", "study",
]

try:
    __version__ = importlib.metadata.version(__name__)
except importlib.metadata.PackageNotFoundError:  # The source is used without an install.
    __version__ = "0+unknown"

if importlib.util.find_spec("gymnasium") is not None:
    import gymnasium

    gymnasium.register("hvacbridge/Building-v0", entry_point="hvacbridge.envs:BuildingEnv")
    gymnasium.register("hvacbridge/Trigger-v0", entry_point="hvacbridge.envs:TriggerEnv")
    gymnasium.register("hvacbridge/Building-v1", entry_point="hvacbridge.envs_v1:BuildingEnv")
    gymnasium.register("hvacbridge/Trigger-v1", entry_point="hvacbridge.envs_v1:TriggerEnv")
