package energyplus_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

func TestWhatIsKeptOnDiskFollowsTheFilesThatAModelNames(t *testing.T) {
	t.Setenv(diskcache.Variable, t.TempDir())
	model := varied(t, "", "Schedule:File, Listed, , limits.csv, 1, 0; ThermostatSetpoint:DualSetpoint, Mine, Listed, Warm;"+
		"Schedule:Constant, Warm, , 28;", "Thermostats, Rooms, Dual set point, ThermostatSetpoint:DualSetpoint, Band;",
		"Thermostats, Rooms, Dual set point, ThermostatSetpoint:DualSetpoint, Mine;")
	files, period := energyplus.Files{Model: model, Weather: denver(t)}, energyplus.Period{Start: time.Date(2017, 1, 2, 0, 0, 0, 0, time.UTC), Days: 1}
	for _, try := range []struct {
		limit   float64
		entries int
	}{{18, 2}, {18, 2}, {19, 3}} {
		listed := []byte(strings.Repeat(fmt.Sprintln(try.limit), 8760))
		must(0, os.WriteFile(filepath.Join(filepath.Dir(model), "limits.csv"), listed, 0o600))(t)
		energyplus.Forget()
		got := must(energyplus.Surveyor{}.Bands(t.Context(), files, period))(t)[0].Days[0].Band(0).Min
		// An EnergyPlus whose folder does not tell its version has an entry for that too.
		if entries := len(must(os.ReadDir(diskcache.Folder()))(t)); got != try.limit || entries < try.entries {
			t.Errorf("the band begins at %g °C with %d entries, want %v", got, entries, try)
		}
	}
}
