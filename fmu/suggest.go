package fmu

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"slices"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

// SuggestMapping returns a scenario that runs the FMU in a file, with its variables
// guessed from their units and names. The scenario names the FMU as reference.
func SuggestMapping(file, reference string) (string, error) {
	description, err := fmi.Describe(file)
	if err != nil {
		return "", err
	}
	s := &suggestion{roles: guessRoles(description), used: map[string]bool{}}
	s.fromKPIs = takeKPIs(s.roles, description, fmi.Resource(file, "kpis.json"))
	// A fan with an input for its supply temperature heats and cools.
	if roles := s.roles; len(roles[roleSupplyTemp]) > 0 && len(roles[roleHeat])+len(roles[roleCool])+len(roles[rolePower]) == 0 &&
		roles[roleSupplyTemp][0].Max != nil && roles[roleSupplyTemp][0].Min != nil {
		roles[rolePower], roles[roleFlow] = roles[roleFlow], nil
	} else {
		roles[roleSupplyTemp] = nil
	}
	s.printf("# Each line that is marked as a guess comes from a name or a unit alone. Check it.\n[fmu]\nfile = %s\n",
		quote(reference))
	s.writeZones()
	s.writeMeters()
	s.printf("\n[fmu.weather]\n")
	for _, key := range []role{roleOutdoor, roleSun} {
		s.assign(key, shareOut(s.roles[key], nil, 1)[0])
	}
	s.printf("\n[fmu.parameters]\n# An input that nothing feeds stays at its start value, unless it is given here.\n")
	for _, variable := range description.Variables {
		if variable.Causality == "input" && variable.Size == 0 && description.IsNumeric(variable) && !s.used[variable.Name] &&
			!strings.HasSuffix(variable.Name, "_activate") {
			s.printf("# %s = %s\n", quote(variable.Name), strings.Join(strings.Fields(cmp.Or(variable.Start, "0")), ""))
		}
	}
	s.printf("\n[fmu.units]\n%s", s.units.String())
	if s.scales.Len() > 0 {
		s.printf("\n[fmu.full_scale]\n%s", s.scales.String())
	}
	return s.text.String(), nil
}

type suggestion struct {
	roles map[role][]candidate
	used  map[string]bool
	// fromKPIs tells that the zones and the meters are no guesses.
	fromKPIs bool
	// units and scales hold a line for each chosen variable whose unit the user must give.
	text, units, scales strings.Builder
}

func (s *suggestion) printf(format string, args ...any) { fmt.Fprintf(&s.text, format, args...) }

// writeZones makes no more zones than there are temperatures, and inputs to control them by.
func (s *suggestion) writeZones() {
	temps, signed := s.roles[roleTemp], len(s.roles[rolePower])
	zones := max(1, min(len(temps),
		max(len(s.roles[roleFlow]), len(s.roles[roleHeat])+signed, len(s.roles[roleCool])+signed, len(s.roles[roleHeatSetpoint]),
			len(s.roles[roleCoolSetpoint]))))
	if s.fromKPIs {
		zones = len(temps)
	}
	temps = temps[:min(zones, len(temps))]
	keys, shares := []role{roleTemp, roleCO2, roleFlow, roleHeat, roleCool, rolePower, rolePeople,
		roleSupplyTemp, roleHeatSetpoint, roleCoolSetpoint, roleMinTemp, roleMaxTemp}, map[role][]*candidate{}
	for _, key := range keys {
		shares[key] = shareOut(s.roles[key], temps, zones)
	}
	shares[roleTemp] = shareOut(temps, nil, zones)
	for i := range zones {
		heats, cools := cmp.Or(shares[roleHeat][i], shares[rolePower][i]) != nil,
			cmp.Or(shares[roleCool][i], shares[rolePower][i]) != nil
		s.printf("\n[[zones]]\nname = \"zone%d\"\n", i+1)
		if shares[roleFlow][i] == nil && (heats || cools) {
			s.printf("max_flow_kg_s = 0\n")
		} else {
			s.printf("max_flow_kg_s = 0.35   # a guess\n")
		}
		if heats {
			s.printf("max_heat_w = 3000   # a guess\n")
		}
		if cools {
			s.printf("max_cool_w = 3000   # a guess\n")
		}
		s.printf("\n[fmu.zones.zone%d]\n", i+1)
		for n, key := range keys {
			if n <= slices.Index(keys, rolePeople) || shares[key][i] != nil {
				s.assign(key, shares[key][i])
			}
		}
	}
}

func (s *suggestion) writeMeters() {
	s.printf("\n[fmu.meters]\n")
	for _, key := range []role{roleElectric, roleFuel} {
		var names []string
		for _, c := range s.roles[key] {
			names = append(names, quote(c.Name))
		}
		if names == nil {
			s.printf("# %s = []\n", key)
		} else {
			s.printf("%s = [%s]%s\n", key, strings.Join(names, ", "), s.doubt(key))
		}
	}
}

func (s *suggestion) doubt(key role) string {
	if s.fromKPIs && slices.Contains([]role{roleTemp, roleCO2, roleElectric, roleFuel}, key) {
		return ""
	}
	return "   # a guess"
}

// assign writes one key. With no candidate it is left empty, as a comment.
func (s *suggestion) assign(key role, c *candidate) {
	if c == nil {
		s.printf("# %s = \"\"\n", key)
		return
	}
	name, quantity := quote(c.Name), roleQuantities[key]
	s.printf("%s = %s%s\n", key, name, s.doubt(key))
	s.used[c.Name] = true
	switch {
	case c.declares(quantity) || quantity == wiring.Number || quantity == wiring.Irradiance:
	case quantity == wiring.Power && (soundsWater.MatchString(c.words) || c.Unit != ""):
		fmt.Fprintf(&s.scales, "# %s = 1.0   # a guess: give its value at the largest power, such as the nominal water flow\n", name)
	case quantity == wiring.Flow && !strings.Contains(c.words, "flow") && !strings.Contains(c.words, "dot"):
		fmt.Fprintf(&s.units, "# %s = \"fraction\"   # a guess: the FMU does not say\n", name)
	default:
		fmt.Fprintf(&s.units, "# %s = %q   # a guess: the FMU does not say\n", name, usualUnits[quantity])
	}
}

// quote writes a TOML string. Go's escapes are TOML's, but for a few control characters.
func quote(text string) string {
	return strconv.Quote(strings.Map(func(char rune) rune { return max(char, ' ') }, text))
}
