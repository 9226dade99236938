// Package hvacbridge lets an untrusted cloud control a building's temperature and
// CO2 without seeing the measurements.
//
// Start here: [Load] a scenario, [Run] it, and read the [Record] that it leaves. [Train]
// fits a model to one building, and [OpenRecord] opens a run from before. The bridge
// program is these calls with flags.
//
// # One step
//
//	plant ──x──▶ trigger ──send?──▶ encrypt ══ Enc(x) ══▶ cloud: actor on ciphertext
//	  ▲             │ no: hold u                              ║
//	  └─────u───────┴────────────── decrypt ◀═ Enc(u) ════════╝
//	  the building: holds the secret key                 untrusted: holds the weights
//
// The plant is whatever simulates the building: the built-in house, EnergyPlus, an
// FMU, or a simulator such as TRNSYS on a socket. At each step it gives the readings x.
// The trigger decides whether they are worth sending. If so they are encrypted, the
// controller answers on the ciphertext, and its command u is held until the next send.
//
// There is one such loop, [bridge.Loop], and one small interface for each of its parts:
// [sim.Plant], [trigger.Trigger] and [controller.Controller]. Hand your own to [Run] in
// [RunOptions], and the scenario supplies the rest, with the usual scores and report.
//
// # The packages
//
// Imports point down this list.
//
//   - hvacbridge does whole jobs.
//   - scenarios describes a run, and holds the built-in scenarios and models.
//   - bridge is the loop, and its subpackages are the simulator's socket.
//   - controller and trigger hold the learned parts and their baselines. They never import a plant.
//   - sim defines the plant, and sim/reference, sim/energyplus and fmu are plants. weather feeds them.
//   - crypto evaluates small networks on CKKS ciphertext, and knows nothing of buildings.
//
// Temperatures are in °C, CO2 in ppm, flows in kg/s and powers in W throughout.
package hvacbridge

import (
	"context"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Scenario describes a run: the building, its weather, the controller and the encryption.
type Scenario = scenarios.Scenario

// Load reads a scenario: a built-in one by name, a TOML file, or a folder's
// scenario.toml. Assignments such as "run.days=7" then change its keys, as --set does.
func Load(nameOrPath string, assignments ...string) (*Scenario, error) {
	scenario, err := scenarios.Load(nameOrPath, assignments...)
	if err == nil {
		err = assemble.Survey(context.Background(), scenario)
	}
	if err != nil {
		return nil, err
	}
	return scenario, nil
}

// IsBadInput reports whether an error lies in a file or a setting, and not in the work itself.
func IsBadInput(err error) bool { return fault.IsInput(err) }
