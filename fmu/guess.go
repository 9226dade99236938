package fmu

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

// These match the words of a name or a description, in lower case and with spaces between.
var (
	soundsOutdoors = regexp.MustCompile(`outd|outs|\bamb|^ext |dry ?bul|^t ?(out|ext|oa)|\bt out$|weather`)
	soundsIndoors  = regexp.MustCompile(`zon|roo|indoor|air`)
	soundsElse     = regexp.MustCompile(`^der |set|sup|wall|surf|mass|start|rad|port|water`)
	soundsTemp     = regexp.MustCompile(`^t|\bt\b|temp`)
	soundsCO2      = regexp.MustCompile(`co ?2`)
	soundsFlow     = regexp.MustCompile(`flow|m ?dot|\bvent|damper|\bfan`)
	soundsWater    = regexp.MustCompile(`water|\bwat\b|\b[hc]?h?w\b|radiator|valve|\bval\b|pump|hydronic`)
	soundsHeating  = regexp.MustCompile(`\bhea|radiator|boiler|\bhp\b`)
	soundsCooling  = regexp.MustCompile(`\bcoo|chill|\bch?w\b`)
	soundsPeople   = regexp.MustCompile(`\bocc|\bpeo|person`)
	soundsSun      = regexp.MustCompile(`\bglo|\bghi|\bsol|\bsun|irrad|radiation|\brad (out|amb)`)
	// soundsNoCommand matches the names of inputs that describe an actuator's medium, or a load.
	soundsNoCommand = regexp.MustCompile(`^t\b|\bt\b|temp|\bset|co ?2|\bgai|\bint\b|activate`)
)

var wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])|([A-Za-z])([0-9])|[^\pL\pN]+`)

// wordsOf splits "east.mFlow_1" into "east m flow 1".
func wordsOf(text string) string {
	return strings.Join(strings.Fields(strings.ToLower(wordStart.ReplaceAllString(text, "$1$3$5 $2$4$6"))), " ")
}

// role is what a variable may be for: the key of a mapping that would name it.
type role string

const (
	roleTemp    role = "temp"
	roleCO2     role = "co2"
	roleFlow    role = "flow"
	roleHeat    role = "heat"
	roleCool    role = "cool"
	rolePower   role = "power"
	rolePeople  role = "occupants"
	roleOutdoor role = "outdoor_temp"
	roleSun     role = "global_horizontal"
	// roleOtherTemp is a temperature whose name does not say that it is a room's.
	roleOtherTemp role = "other"
)

var roleQuantities = map[role]wiring.Quantity{
	roleTemp: wiring.Temperature, roleCO2: wiring.CO2, roleFlow: wiring.Flow, roleHeat: wiring.Power,
	roleCool:  wiring.Power,
	rolePower: wiring.Power, rolePeople: wiring.Number, roleOutdoor: wiring.Temperature, roleSun: wiring.Irradiance,
}

// candidate is a variable with its name, and its name and description, in words.
type candidate struct {
	fmi.Variable
	name, words string
	description *fmi.Description
}

// declares reports whether the variable has a unit of the quantity.
func (c candidate) declares(quantity wiring.Quantity) bool {
	_, err := declaredUnit(c.description, c.Variable, quantity,
		wiring.Supply{AirDensity: 1, MaxFlow: 1, MaxPower: 1, Volume: 1})
	return err == nil && c.Unit != ""
}

// mayBe allows a variable without a unit, unless it is one of the countless local ones.
func (c candidate) mayBe(quantity wiring.Quantity) bool {
	return c.declares(quantity) || c.Unit == "" && c.Causality != "local"
}

func (c candidate) isTemp() bool {
	return c.declares(wiring.Temperature) || c.mayBe(wiring.Temperature) && soundsTemp.MatchString(c.words)
}

func (c candidate) measuredRole() role {
	switch {
	case soundsOutdoors.MatchString(c.name):
	case soundsCO2.MatchString(c.words) && c.mayBe(wiring.CO2):
		return roleCO2
	case soundsElse.MatchString(c.name) || !c.isTemp():
	case soundsIndoors.MatchString(c.words):
		return roleTemp
	default:
		return roleOtherTemp
	}
	return ""
}

func (c candidate) inputRole() role {
	// "1" is a unit of every actuator, so it says nothing.
	share := c.declares(wiring.Flow) && c.declares(wiring.Power)
	heats, cools := soundsHeating.MatchString(c.words), soundsCooling.MatchString(c.words)
	switch {
	case soundsSun.MatchString(c.words) && c.mayBe(wiring.Irradiance):
		return roleSun
	case soundsOutdoors.MatchString(c.words) && c.isTemp():
		return roleOutdoor
	case soundsNoCommand.MatchString(c.name):
		return ""
	case soundsPeople.MatchString(c.words) && (c.Unit == "" || share):
		return rolePeople
	case soundsWater.MatchString(c.words) && (c.mayBe(wiring.Flow) || c.mayBe(wiring.Power)):
	case c.declares(wiring.Flow) && !share ||
		soundsFlow.MatchString(c.words) && c.mayBe(wiring.Flow) && !strings.HasPrefix(c.name, "q "):
		return roleFlow
	case !c.mayBe(wiring.Power) || !heats && !cools:
		return ""
	}
	switch {
	case heats && cools:
		return rolePower
	case cools:
		return roleCool
	}
	return roleHeat
}

// guessRoles sorts the variables by what they may be for, with outputs before local ones.
// The inputs that seem to be for nothing have the empty role.
func guessRoles(description *fmi.Description) map[role][]candidate {
	roles := map[role][]candidate{}
	for _, causality := range []string{"input", "output", "local"} {
		for _, variable := range description.Variables {
			if variable.Causality != causality || variable.Size != 0 || !description.IsNumeric(variable) ||
				variable.Variability == "constant" || variable.Variability == "fixed" {
				continue
			}
			c := candidate{variable, wordsOf(variable.Name), wordsOf(variable.Name + " " + variable.Description), description}
			if causality == "input" {
				roles[c.inputRole()] = append(roles[c.inputRole()], c)
			} else if guess := c.measuredRole(); guess != "" {
				roles[guess] = append(roles[guess], c)
			}
		}
	}
	if len(roles[roleTemp]) == 0 {
		roles[roleTemp] = roles[roleOtherTemp]
	}
	return roles
}

// shareOut gives each zone one of the candidates, or none. A candidate goes to the zone whose
// temperature alone shares a word with it, such as east or 2. The others are dealt out in order.
func shareOut(candidates, temps []candidate, zones int) []*candidate {
	shares := make([]*candidate, zones)
	var rest []*candidate
	for i, c := range candidates {
		if zone := zoneOf(c, temps); zone < 0 {
			rest = append(rest, &candidates[i])
		} else if shares[zone] == nil {
			shares[zone] = &candidates[i]
		}
	}
	for zone := range shares {
		if shares[zone] == nil && len(rest) > 0 {
			shares[zone], rest = rest[0], rest[1:]
		}
	}
	return shares
}

func zoneOf(c candidate, temps []candidate) int {
	for word := range strings.FieldsSeq(soundsCO2.ReplaceAllString(c.name, "")) {
		has := func(temp candidate) bool { return slices.Contains(strings.Fields(temp.name), word) }
		if zone := slices.IndexFunc(temps, has); len(temps) > 1 && zone >= 0 && !slices.ContainsFunc(temps[zone+1:], has) &&
			!soundsIndoors.MatchString(word) {
			return zone
		}
	}
	return -1
}
