package fmu

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/part/fmi"
)

// A variable is guessed by its name and description, in lower case.
var (
	soundsOutdoors = regexp.MustCompile(`outd|outs|amb|^ext_|dry_?bul|^t_?(out|ext|oa)|\.t_?out$|weather`)
	soundsIndoors  = regexp.MustCompile(`zon|roo|indoor|air`)
	soundsElse     = regexp.MustCompile(`der\(|set|sup|wall|surf|mass|start|rad|port`)
	soundsTemp     = regexp.MustCompile(`^t|_t\b|temp`)
	soundsCO2      = regexp.MustCompile(`co2`)
	soundsFlow     = regexp.MustCompile(`flow|mdot|vent|damper`)
	soundsPeople   = regexp.MustCompile(`occup|people|person`)
	soundsSun      = regexp.MustCompile(`glo|ghi|sol`)
)

// SuggestMapping returns a scenario that runs the FMU in a file, with its variables
// guessed from their units and names. The scenario names the FMU as reference.
func SuggestMapping(file, reference string) (string, error) {
	description, err := fmi.Describe(file)
	if err != nil {
		return "", err
	}
	g := &guesser{description: description}
	temps := g.pick(wiring.Temperature, false, soundsIndoors, soundsOutdoors, soundsElse)
	if len(temps) == 0 {
		temps = g.pick(wiring.Temperature, false, nil, soundsOutdoors, soundsElse)
	}
	flows := g.pick(wiring.Flow, true, soundsFlow)
	if len(flows) == 0 {
		flows = g.pick(wiring.Flow, true, nil)
	}
	levels, people := g.pick(wiring.CO2, false, soundsCO2, soundsOutdoors), g.pick(wiring.Number, true, soundsPeople)

	g.printf("# The variables below are guesses from units and names. Check each one.\n[fmu]\nfile = %s\n", quote(reference))
	for i := range max(1, len(flows)) {
		g.printf("\n[[zones]]\nname = \"zone%d\"\nmax_flow_kg_s = 0.35\n\n[fmu.zones.zone%[1]d]\n", i+1)
		g.assign("temp", temps, i, wiring.Temperature, "")
		g.assign("co2", levels, i, wiring.CO2, "# ")
		g.assign("flow", flows, i, wiring.Flow, "")
		g.assign("occupants", people, i, wiring.Number, "# ")
	}
	g.printf("\n[fmu.weather]\n")
	g.assign("outdoor_temp", g.pick(wiring.Temperature, true, soundsOutdoors), 0, wiring.Temperature, "# ")
	g.assign("global_horizontal", g.pick(wiring.Irradiance, true, soundsSun), 0, wiring.Irradiance, "# ")
	g.printf("\n[fmu.parameters]\n# \"name\" = 1.0\n\n[fmu.units]\n%s", strings.Join(g.units, ""))
	return g.text.String(), nil
}

type guesser struct {
	description *fmi.Description
	text        strings.Builder
	// units holds a line for each chosen variable whose unit the user must give.
	units []string
}

func (g *guesser) printf(format string, args ...any) { fmt.Fprintf(&g.text, format, args...) }

func (g *guesser) hasUnitOf(variable fmi.Variable, quantity wiring.Quantity) bool {
	_, err := declaredUnit(g.description, variable, quantity, wiring.Supply{AirDensity: 1, MaxFlow: 1})
	return err == nil
}

// pick lists the inputs, or else the outputs and then the local variables, that could
// measure a quantity. One without a unit counts only if it is no local one and sounds right.
func (g *guesser) pick(quantity wiring.Quantity, input bool, like *regexp.Regexp, unlike ...*regexp.Regexp) (picked []fmi.Variable) {
	causalities := []string{"output", "local"}
	if input {
		causalities = []string{"input"}
	}
	for _, causality := range causalities {
		for _, variable := range g.description.Variables {
			if variable.Causality != causality || variable.Size != 0 || !g.description.IsNumeric(variable) ||
				variable.Variability == "constant" || variable.Variability == "fixed" {
				continue
			}
			name := strings.ToLower(variable.Name)
			words := name + " " + strings.ToLower(variable.Description)
			soundsRight := like != nil
			if quantity == wiring.Temperature {
				soundsRight = soundsTemp.MatchString(words)
			}
			plausible := g.hasUnitOf(variable, quantity) || variable.Unit == "" && causality != "local" && soundsRight
			if plausible && (like == nil || like.MatchString(words)) &&
				!slices.ContainsFunc(unlike, func(other *regexp.Regexp) bool { return other.MatchString(name) }) {
				picked = append(picked, variable)
			}
		}
	}
	return picked
}

// assign writes one key. With no candidate it stays empty, behind the given comment mark.
func (g *guesser) assign(key string, candidates []fmi.Variable, index int, quantity wiring.Quantity, mark string) {
	if index >= len(candidates) {
		g.printf("%s%s = \"\"\n", mark, key)
		return
	}
	variable := candidates[index]
	g.printf("%s = %s\n", key, quote(variable.Name))
	if !g.hasUnitOf(variable, quantity) {
		g.units = append(g.units, fmt.Sprintf("# %s = %q   # the FMU does not say\n", quote(variable.Name), usualUnits[quantity]))
	}
}

// quote writes a TOML string. Go's escapes are TOML's, but for a few control characters.
func quote(text string) string {
	return strconv.Quote(strings.Map(func(char rune) rune { return max(char, ' ') }, text))
}
