package study

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

func put(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestAFileThatAModelNamesIsAnInput(t *testing.T) {
	if os.Getenv("HVACBRIDGE_ENERGYPLUS") == "" {
		testenv.Missing(t, "HVACBRIDGE_ENERGYPLUS does not name the folder of EnergyPlus")
	}
	model, weather := read(t, "../../../examples/energyplus/two-rooms.idf"), testenv.Data(t, "ashrae140/denver.epw")
	t.Chdir(t.TempDir())
	put(t, "rooms.idf", strings.Replace(model, "Computers, Office, Office hours", "Computers, Office, Use", 1)+"Schedule:File, Use, Any, use.csv, 1, 0;\n")
	ids := map[string]bool{}
	for _, share := range []string{"0.1\n", "0.9\n", "0.1\n"} {
		put(t, "use.csv", strings.Repeat(share, 8760))
		planned := mustPlan(t, fmt.Sprintf("scenario = 'rooms.idf'\nset.weather.file = '%s'", weather))
		ids[planned.runs[0].id] = true
	}
	if len(ids) != 2 {
		t.Errorf("two schedules gave the ids %v", ids)
	}
}

func TestAFileThatIsEditedDuringAStudyFailsItsRuns(t *testing.T) {
	model := read(t, "../../../scenarios/models/adaptive.json")
	t.Chdir(t.TempDir())
	put(t, "model.json", model)
	planned := mustPlan(t, "set.run.days = 1\nset.controller.model = 'model.json'")
	put(t, "model.json", model+"\n")
	if outcome, err := planned.Execute(t.Context(), Options{Folder: "out"}); err != nil || !strings.Contains(fmt.Sprint(outcome.Err()), "has changed since") {
		t.Errorf("got %+v, %v", outcome, err)
	}
}
