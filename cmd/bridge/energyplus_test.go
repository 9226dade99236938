package main

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

func TestEnergyPlusScripts(t *testing.T) {
	const variable = "HVACBRIDGE_ENERGYPLUS"
	if os.Getenv(variable) == "" {
		testenv.Missing(t, variable+" does not name the folder of EnergyPlus")
	}
	weather := testenv.Data(t, "ashrae140/denver.epw")
	testscript.Run(t, testscript.Params{Dir: "testdata/energyplus", Cmds: scriptCommands, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv(variable, os.Getenv(variable))
			env.Setenv("EPW", weather)
			return nil
		}})
}
