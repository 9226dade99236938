package fmu

import (
	"encoding/json"
	"maps"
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
	soundsSetpoint = regexp.MustCompile(`\bt?set`)
	soundsSupply   = regexp.MustCompile(`\bsup`)
	// soundsAuxiliary matches what only serves a heat pump or a boiler.
	soundsAuxiliary = regexp.MustCompile(`\b(fan|pump?)\b`)
	soundsElectric  = regexp.MustCompile(`\bele|^(rea )?p (fan|pum|com)`)
	soundsFuel      = regexp.MustCompile(`\b(gas|fuel|oil)\b`)
	soundsNoHVAC    = regexp.MustCompile(`\blig|\bplu|applian|\bpv\b|total`)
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
	roleTemp         role = "temp"
	roleCO2          role = "co2"
	roleFlow         role = "flow"
	roleHeat         role = "heat"
	roleCool         role = "cool"
	rolePower        role = "power"
	rolePeople       role = "occupants"
	roleOutdoor      role = "outdoor_temp"
	roleSun          role = "global_horizontal"
	roleHeatSetpoint role = "heat_setpoint"
	roleCoolSetpoint role = "cool_setpoint"
	roleSupplyTemp   role = "supply_temp"
	roleMinTemp      role = "min_temp"
	roleMaxTemp      role = "max_temp"
	roleElectric     role = "electric"
	roleFuel         role = "fuel"
	// roleOwnOutdoor is the outdoor temperature of an FMU that has its own weather.
	roleOwnOutdoor role = "own"
	// roleOtherTemp is a temperature whose name does not say that it is a room's.
	roleOtherTemp role = "other"
)

var roleQuantities = map[role]wiring.Quantity{
	roleTemp: wiring.Temperature, roleCO2: wiring.CO2, roleFlow: wiring.Flow, roleHeat: wiring.Power,
	roleCool:  wiring.Power,
	rolePower: wiring.Power, rolePeople: wiring.Number, roleOutdoor: wiring.Temperature, roleSun: wiring.Irradiance,
	roleHeatSetpoint: wiring.Temperature, roleCoolSetpoint: wiring.Temperature, roleSupplyTemp: wiring.Temperature,
	roleMinTemp: wiring.Temperature, roleMaxTemp: wiring.Temperature,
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

// isPower leaves out a share, which could be anything.
func (c candidate) isPower() bool { return c.declares(wiring.Power) && !c.declares(wiring.Flow) }

// side chooses by whether the words are of cooling.
func (c candidate) side(heating, cooling role) role {
	if soundsCooling.MatchString(c.words) {
		return cooling
	}
	return heating
}

func (c candidate) measuredRole() role {
	stem, _ := strings.CutSuffix(c.Name, "_y")
	switch isOutput := c.Causality == "output"; {
	case c.description.Has(stem + "_u"): // It only tells what that input is.
	case isOutput && c.isPower() && !soundsNoHVAC.MatchString(c.words) && soundsFuel.MatchString(c.words):
		return roleFuel
	case isOutput && c.isPower() && !soundsNoHVAC.MatchString(c.words) && soundsElectric.MatchString(c.words):
		return roleElectric
	case isOutput && soundsOutdoors.MatchString(c.name) && c.declares(wiring.Temperature):
		return roleOwnOutdoor
	case isOutput && soundsSetpoint.MatchString(c.name) && !soundsSupply.MatchString(c.words) && c.declares(wiring.Temperature):
		return c.side(roleMinTemp, roleMaxTemp)
	case soundsOutdoors.MatchString(c.name), strings.Contains(c.name, "wea "):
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
	case soundsSupply.MatchString(c.words) && c.declares(wiring.Temperature) && strings.Contains(c.words, "air"):
		return roleSupplyTemp
	case soundsSetpoint.MatchString(c.words) && !soundsSupply.MatchString(c.words) && c.declares(wiring.Temperature):
		return c.side(roleHeatSetpoint, roleCoolSetpoint)
	case soundsAuxiliary.MatchString(c.name) && !soundsHeating.MatchString(c.name) && (heats || soundsWater.MatchString(c.words)),
		soundsNoCommand.MatchString(c.name):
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
	if len(roles[roleOutdoor]) == 0 {
		roles[roleOutdoor] = roles[roleOwnOutdoor]
	}
	return roles
}

// takeKPIs replaces the guesses by what BOPTEST's kpis.json says, and reports whether it has zones.
func takeKPIs(roles map[role][]candidate, description *fmi.Description, text []byte) bool {
	var sources map[string][]string
	if json.Unmarshal(text, &sources) != nil {
		return false
	}
	named := map[role][]candidate{}
	for _, source := range slices.Sorted(maps.Keys(sources)) {
		kind, _, _ := strings.Cut(source, "[")
		key := map[string]role{
			"AirZoneTemperature": roleTemp, "OperativeZoneTemperature": roleTemp, "CO2Concentration": roleCO2,
			"ElectricPower": roleElectric,
			"GasPower":      roleFuel, "DistrictHeatingPower": roleFuel, "BiomassPower": roleFuel,
		}[kind]
		for _, name := range sources[source] {
			if variable, err := description.Find(name); err == nil {
				named[key] = append(named[key], candidate{variable, wordsOf(name), wordsOf(name), description})
			}
		}
	}
	if named[roleTemp] == nil {
		return false
	}
	for _, key := range []role{roleTemp, roleCO2, roleElectric, roleFuel} {
		roles[key] = named[key]
	}
	return true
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
