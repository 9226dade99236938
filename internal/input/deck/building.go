package deck

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

var (
	typeLine  = regexp.MustCompile(`(?i)^(ZONE|AIRNODE|VENTILATION)\s+([^\s=]+)$`)
	inputName = regexp.MustCompile(`(?i)^INPUT\s+(\S+)\*([^\s+]+)`)
	// ntypeLine is "NTYPES = 17 : SURF = 4, 7, : TSI - …", or a later line without the first word.
	ntypeLine = regexp.MustCompile(`(?i)^(?:NTYPES\s*)?=\s*(\d+)\s*(?::\s*\w+\s*=([^:]*))?`)
)

// oneForEachAirnode lists the NTYPES that are known to give that many outputs.
var oneForEachAirnode = []int{
	1, 2, 3, 4, 5, 6, 7, 9, 10, 12, 13, 23, 24, 25, 29, 30, 31, 62, 63, 98, 99, 152, 153, 155, 156,
}

// building reads the file that TRNBuild saves.
type building struct {
	unit  int
	zones []Zone
	// ventilation holds the flow's unit and input for each ventilation type, and current names the one being read.
	ventilation map[string]Zone
	current     string
	// outdoor marks the types whose air has the outdoor temperature.
	outdoor map[string]bool

	inOutputs bool
	airnodes  []string
	// outputs counts those so far. It is -1 after an NTYPE whose count is not known.
	outputs int
}

// readBuilding returns the airnodes of a building file, for the Type 56 with this unit number.
func readBuilding(path string, unit int) ([]Zone, error) {
	text, _, err := textfile.ReadAssuming(path, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	b := &building{unit: unit, ventilation: map[string]Zone{}, outdoor: map[string]bool{}}
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		switch {
		case strings.EqualFold(line, "END"):
			b.outputs = -1
		case strings.EqualFold(line, "OUTPUTS"):
			b.inOutputs = true
		case strings.HasPrefix(line, "*"):
		case b.inOutputs:
			b.readOutput(line)
		default:
			b.readDescription(line)
		}
	}
	// A zone's own line makes no airnode, except in the files of TRNSYS 16, which have none.
	zones := slices.DeleteFunc(b.zones, func(zone Zone) bool { return zone.Volume == 0 })
	if len(zones) == 0 {
		return nil, fault.Inputf("%s has no airnode with a volume; name the .b18 or .b17 file that TRNBuild saves", path)
	}
	return zones, nil
}

func (b *building) readDescription(line string) {
	if match := typeLine.FindStringSubmatch(line); match != nil {
		b.current = strings.ToUpper(match[2])
		if !strings.EqualFold(match[1], "VENTILATION") {
			b.zones, b.current = append(b.zones, Zone{Name: match[2]}), ""
		}
		return
	}
	for field := range strings.SplitSeq(line, ":") {
		key, value, assigns := strings.Cut(field, "=")
		key, value = strings.ToUpper(strings.TrimSpace(key)), strings.TrimSpace(value)
		if !assigns {
			b.current = ""
		} else if len(b.zones) > 0 {
			b.readZoneField(&b.zones[len(b.zones)-1], key, value)
		} else if key == "TEMPERATURE" && strings.EqualFold(value, "OUTSIDE") && b.current != "" {
			b.outdoor[b.current] = true
		} else if unit := map[string]string{"AIRCHANGE": "1/h", "AIRFLOW": "kg/hr"}[key]; unit != "" && b.current != "" {
			flow := Zone{FlowUnit: unit}
			if match := inputName.FindStringSubmatch(value); match != nil {
				flow.FlowInput = "the input " + match[2] + " of Type 56"
				if match[1] != "1" {
					flow.FlowInput += ", divided by " + match[1]
				}
			}
			b.ventilation[b.current] = flow
		}
	}
}

func (b *building) readZoneField(zone *Zone, key, value string) {
	number, err := strconv.ParseFloat(value, 64)
	if err != nil || !(number > 0 && number < 1e9) {
		number = 0
	}
	switch key {
	case "VOLUME":
		zone.Volume = number
	case "REFAREA":
		zone.Area = number
	case "HEATING":
		zone.Heating = value
	case "COOLING":
		zone.Cooling = value
	case "VENTILATION":
		if flow := b.ventilation[strings.ToUpper(value)]; b.outdoor[strings.ToUpper(value)] {
			zone.Airing = value
		} else if zone.FlowInput == "" {
			zone.FlowUnit, zone.FlowInput = flow.FlowUnit, flow.FlowInput
		}
	}
}

// readOutput counts outputs as Type 56 does: each NTYPE for all the airnodes of its block, and then the next.
func (b *building) readOutput(line string) {
	if key, names, _ := strings.Cut(line, "="); slices.Contains([]string{"AIRNODES", "ZONES"},
		strings.ToUpper(strings.TrimSpace(key))) {
		b.airnodes = strings.Fields(names)
		return
	}
	if strings.EqualFold(line, "DEFAULT") {
		b.airnodes = nil
		for _, zone := range b.zones {
			if zone.Volume > 0 {
				b.airnodes = append(b.airnodes, zone.Name)
			}
		}
		b.readOutput("NTYPES = 1")
		line = "NTYPES = 2"
	}
	match := ntypeLine.FindStringSubmatch(line)
	if match == nil || b.outputs < 0 {
		return
	}
	const airTemp, heating, cooling, firstBalanceFile, lastBalanceFile = 1, 30, 31, 901, 908
	switch ntype := whole(match[1]); {
	case ntype >= firstBalanceFile && ntype <= lastBalanceFile:
	case match[2] != "":
		b.outputs += len(word.FindAllString(match[2], -1))
	case slices.Contains(oneForEachAirnode, ntype):
		for _, name := range b.airnodes {
			b.outputs++
			for i := range b.zones {
				zone := &b.zones[i]
				if !strings.EqualFold(zone.Name, name) {
					continue
				}
				if output := map[int]*string{airTemp: &zone.Temp, heating: &zone.Heat, cooling: &zone.Cool}[ntype]; output != nil &&
					*output == "" {
					*output = fmt.Sprintf("[%d,%d]", b.unit, b.outputs)
				}
			}
		}
	default:
		b.outputs = -1
	}
}
