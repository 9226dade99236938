package fmu_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/fmi/fmitest"
)

// describing returns an FMU without code, whose variables are given as "causality name unit".
func describing(variables ...string) fmitest.Files {
	text := `<fmiModelDescription fmiVersion="3.0"><ModelVariables>`
	for i, variable := range variables {
		parts := strings.Split(variable+" ", " ")
		text += fmt.Sprintf(`<Float64 causality=%q name=%q unit=%q valueReference="%d" start="0"/>`,
			parts[0], parts[1], parts[2], i)
	}
	return fmitest.Files{"modelDescription.xml": []byte(text + "</ModelVariables></fmiModelDescription>")}
}

func TestSuggestedMappings(t *testing.T) {
	for name, c := range map[string]struct {
		files fmitest.Files
		zones int
		want  []string
	}{
		"a room with a radiator and no units": {
			describing("input CO2_supply", "input T_outdoor", "input Rad_outdoor", "input N_occ", "input m_w_flow",
				"input m_a_flow", "input T_w_supply",
				"output CO2_concentration", "output T_air", "local room.air.T K"), 1,
			[]string{`temp = "T_air"   # a guess`,
				`flow = "m_a_flow"`, `heat = "m_w_flow"`, `occupants = "N_occ"`, `global_horizontal = "Rad_outdoor"`,
				`outdoor_temp = "T_outdoor"`, `# "T_w_supply" = 0`, "[fmu.full_scale]\n# \"m_w_flow\""},
		},
		"a fan's signal": {
			describing("input uFan", "input TSetHea K", "input nPeo", "output TRoo K"), 1,
			[]string{`flow = "uFan"`, `# "uFan" = "fraction"`, `occupants = "nPeo"`, `# heat = ""`},
		},
		"heaters alone, in another order": {
			describing("input QHea_flow2 W", "input QHea_flow1 W", "output TZon1 K", "output TZon2 K", "output TZon3 K"), 2,
			[]string{"max_flow_kg_s = 0\n", "TZon1\"   # a guess\n# co2 = \"\"\n# flow = \"\"\nheat = \"QHea_flow1\""},
		},
		"two rooms": {
			fmitest.Building(t, 2).WithHeaters(), 2,
			[]string{
				"heat = \"east.QHeat\"   # a guess\ncool = \"east.QCool\"   # a guess\n# power",
				"power = \"west.Q\"   # a guess\noccupants = \"west.people\"",
			},
		},
	} {
		text, err := fmu.SuggestMapping(c.files.Write(t, t.TempDir()), "a.fmu")
		check(t, err)
		for _, phrase := range c.want {
			if !strings.Contains(text, phrase) || strings.Count(text, "[[zones]]") != c.zones {
				t.Fatalf("%s: want %d zones and %q in:\n%s", name, c.zones, phrase, text)
			}
		}
	}
}

func TestBOPTESTsOwnListNamesTheZonesAndTheMeters(t *testing.T) {
	variable := func(name, causality, description, unit string) string {
		return fmt.Sprintf(`<ScalarVariable name=%q valueReference="0" causality=%q description=%q><Real unit=%q min="0" max="400"/></ScalarVariable>`,
			name, causality, description, unit)
	}
	description := `<fmiModelDescription fmiVersion="2.0"><ModelVariables>` + variable("oveHeaPumY_u", "input", "Heat pump speed", "1") +
		variable("oveFan_u", "input", "The heat pump's fan", "1") + variable("ovePum_u", "input", "The floor's pump", "1") +
		variable("oveTSet_u", "input", "Zone temperature setpoint", "K") + variable("reaTZon_y", "output", "Zone temperature", "K") +
		variable("reaTAir_y", "output", "Air temperature at the coil", "K") + variable("reaTRoo_y", "output", "Room above", "K") +
		variable("reaTSetHea_y", "output", "Setpoint for heating", "K") + variable("reaP1_y", "output", "", "W") +
		variable("reaP2_y", "output", "", "W") + "</ModelVariables></fmiModelDescription>"
	for kpis, meters := range map[string]string{
		"": "# electric = []", `{"OperativeZoneTemperature[1]": ["reaTZon_y"], "ElectricPower": ["reaP1_y", "reaP2_y"]}`: `electric = ["reaP1_y", "reaP2_y"]`,
	} {
		path := fmitest.Files{"modelDescription.xml": []byte(description), "resources/kpis.json": []byte(kpis)}.Write(t, t.TempDir())
		text, err := fmu.SuggestMapping(path, path)
		for _, want := range []string{meters, `temp = "reaTZon_y"`, `heat = "oveHeaPumY_u"`, `heat_setpoint = "oveTSet_u"`, `min_temp = "reaTSetHea_y"`} {
			if err != nil || !strings.Contains(text, want) || strings.Contains(text, "zone2") {
				t.Fatalf("%v: want %s and one zone, in %s", err, want, text)
			}
		}
	}
}
