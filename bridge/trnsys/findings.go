package trnsys

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/deck"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// findings is what the user's deck says. The methods that the cards need also take nil, for no deck.
type findings struct {
	*deck.Deck
	*deck.Building
	// givenBuilding is the building file that the user named, if any.
	givenBuilding string
}

func (r Request) readDeck() (*findings, error) {
	if r.Deck == "" {
		return nil, nil
	}
	if given, err := os.Stat(r.Deck); err == nil {
		if cards, err := os.Stat(filepath.Join(r.Folder, CardsFile)); err == nil && os.SameFile(given, cards) {
			return nil, fault.Inputf("%s is the name of the cards that are written here; give --from your own deck, under another name", r.Deck)
		}
	}
	read, err := deck.Read(r.Deck)
	if err != nil {
		return nil, err
	}
	building, err := read.Building(r.Building, isOurs)
	return &findings{read, building, r.Building}, err
}

// madeFrom matches the lines by which the cards remember their deck.
var madeFrom = regexp.MustCompile(`(?m)^\* Made from the (deck|building file) (.*?)\r?$`)

func rereadDeck(folder string) (*findings, error) {
	cards, _ := os.ReadFile(filepath.Join(folder, CardsFile)) // With no cards, no deck is known.
	paths := map[string]string{}
	for _, match := range madeFrom.FindAllStringSubmatch(string(cards), -1) {
		paths[match[1]] = match[2]
		if !filepath.IsAbs(match[2]) {
			paths[match[1]] = filepath.Join(folder, match[2])
		}
	}
	found, err := Request{Folder: folder, Deck: paths["deck"], Building: paths["building file"]}.readDeck()
	if err != nil {
		return nil, fmt.Errorf(`%w. The lines "Made from" in %s name it; correct or delete them`, err, CardsFile)
	}
	return found, nil
}

// isOurs recognises the units of cards that were pasted into the deck before.
func isOurs(unit *deck.Unit) bool {
	const typeDelay = 150
	return unit.Type == deck.TypePython && slices.Contains(unit.Labels, ScriptFile) ||
		unit.Type == typeDelay && len(unit.Inputs) == 1 && strings.HasPrefix(unit.Inputs[0], "HB_PPM")
}

// zone returns what is known of a zone, which may be nothing.
func (f *findings) zone(name string) deck.Zone {
	if f != nil {
		if i := slices.IndexFunc(f.Zones, func(zone deck.Zone) bool { return strings.EqualFold(zone.Name, name) }); i >= 0 {
			return f.Zones[i]
		}
	}
	return deck.Zone{Name: name}
}

// describe returns a zone with its name and size. TRNBuild's reference area is often left at 1 m².
func (f *findings) describe(name string) scenarios.Zone {
	const lowestM, highestM = 1.5, 20
	zone, known := settings.Defaults[scenarios.Zone](), f.zone(name)
	zone.Name = known.Name
	if known.Volume > 0 {
		if height := known.Volume / known.Area; height >= lowestM && height <= highestM {
			zone.HeightM = height
		}
		zone.FloorAreaM2 = known.Volume / zone.HeightM
	}
	return zone
}

// complete fills in what the request leaves open. A deck whose own Type 3157 gives signed powers keeps that wiring.
func (f *findings) complete(r Request) (Request, error) {
	var names, powered []string
	for _, zone := range f.Zones {
		names = append(names, zone.Name)
		if zone.Power != nil {
			powered = append(powered, zone.Name)
		}
	}
	for _, name := range r.Zones {
		name = strings.TrimSpace(name)
		if len(names) > 0 && !f.Missing && !slices.Contains(names, f.zone(name).Name) {
			return r, fmt.Errorf("the deck has no zone %q; its zones are %s", name, strings.Join(names, ", "))
		}
	}
	if len(r.Zones) == 0 {
		r.Zones = names
		if len(powered) > 0 {
			r.Zones = powered
		}
	}
	switch {
	case len(r.Zones) == 0 && f.Missing:
		return r, fmt.Errorf("%s: %s; name it with --building FILE, or the zones with --zones", f.Path, f.missingFile())
	case len(r.Zones) == 0:
		return r, fmt.Errorf("%s has no Type 56 and no Type 88; name its zones with --zones", f.Path)
	case len(r.Actuators) == 0 && len(powered) > 0:
		r.Actuators = []string{withPower}
	case len(r.Actuators) == 0:
		r.Actuators = []string{withAir, withHeat}
	}
	for _, name := range r.Zones {
		zone := f.zone(strings.TrimSpace(name))
		if zone.Lumped && r.has(withSetpoints) {
			return r, fmt.Errorf("%s is a Type 88, which has no heating or cooling of its own to follow set points; use --actuators power. "+
				"If other units of the deck track them, leave out --from and connect those", zone.Name)
		}
		if zone.Power != nil {
			r.PowerUnit = cmp.Or(r.PowerUnit, zone.Power.Unit)
		}
		if zone.FlowInput != "" {
			r.FlowUnit = cmp.Or(r.FlowUnit, zone.FlowUnit)
		}
	}
	if f.Unit != nil && f.Unit.Type == deck.TypeMultizone && !f.Missing {
		r.FlowUnit = cmp.Or(r.FlowUnit, airChanges)
	}
	return r, nil
}

func (f *findings) missingFile() string {
	if f.File == "" {
		return "the deck assigns no building file"
	}
	return "the building file " + f.File + " was not found"
}

func (f *findings) stepSeconds() (seconds float64, known bool) {
	hours, known := f.Value(f.Step)
	return hours * time.Hour.Seconds(), known && hours > 0
}

func (f *findings) controlStep(usual time.Duration) (step time.Duration, fits bool) {
	if seconds, known := f.stepSeconds(); known {
		return protocol.FitStep(usual, seconds)
	}
	return usual, false
}

// The controller's unit is high enough to be free in many decks. The CO2 delays follow it.
const (
	usualUnit   = 200
	highestUnit = 999
)

// freeUnits returns the first of so many free unit numbers in a row.
func (f *findings) freeUnits(count int) (first int, err error) {
	if f == nil {
		return usualUnit, nil
	}
	for offset := range highestUnit {
		first = 1 + (usualUnit-1+offset)%highestUnit
		taken := func(unit *deck.Unit) bool { return unit.Number >= first && unit.Number < first+count && !isOurs(unit) }
		if first+count-1 <= highestUnit && !slices.ContainsFunc(f.Units, taken) {
			return first, nil
		}
	}
	return 0, fault.Inputf("%s has no %d free unit numbers in a row; choose fewer zones, or add --no-co2", f.Path, count)
}
