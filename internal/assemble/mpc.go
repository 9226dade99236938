package assemble

import (
	"github.com/hvacbridge/hvacbridge/controller/mpc"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// MPC builds the model predictive controller, on plaintext.
func MPC(s *scenarios.Scenario, model *scenarios.Model) (*mpc.Controller, error) {
	if model == nil || model.MPC == nil {
		return nil, fault.Inputf("model %s has no linear model for mpc; use --model builtin:fresno-mpc, or train one with bridge train",
			s.Controller.Model)
	}
	keys := s.Controller.MPC
	control, err := mpc.New(*model.MPC, mpc.Config{
		Horizon: keys.HorizonBlocks, Iterations: keys.Iterations, TempOffset: keys.TempOffsetFraction,
		CO2Weight: keys.CO2Weight, CO2Margin: keys.CO2MarginPPM, FlowWeight: keys.FlowWeight, ObserverGain: keys.ObserverGain,
	}, s.ControlZones())
	return control, fault.Input(err)
}
