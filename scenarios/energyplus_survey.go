package scenarios

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/part/eplusvars"
	"github.com/hvacbridge/hvacbridge/sim"
)

// This file completes a scenario from its EnergyPlus model. Until then, a zone's key that
// is left to the model holds NaN, which no file and no assignment can give.

// modelAssignments stand for the scenario of a model that is named in place of one.
func modelAssignments(path string) []string {
	return []string{"energyplus.file=" + path}
}

func setsZones(assignment string) bool {
	key, _, _ := strings.Cut(assignment, "=")
	table, _, _ := strings.Cut(key, ".")
	return strings.EqualFold(strings.TrimSpace(table), "zones")
}

// leftToModel reports whether the zones come from an EnergyPlus model.
func (s *Scenario) leftToModel() bool { return s.EnergyPlus.File != "" && !s.EnergyPlus.KeepsHVAC() }

// modelKeys returns the values that a model can supply, by key.
func (z *Zone) modelKeys() map[string]*float64 {
	return map[string]*float64{"max_flow_kg_s": &z.MaxFlowKgS, "max_heat_w": &z.MaxHeatW, "min_temp_c": &z.MinTempC, "max_temp_c": &z.MaxTempC}
}

// leaveOpen marks the keys that a document's list of zones does not give. It reports
// whether the document has such a list.
func (s *Scenario) leaveOpen(document *settings.Document) bool {
	tables, listed := document.Value("zones").([]map[string]any)
	if inline, ok := document.Value("zones").([]any); ok {
		for _, entry := range inline {
			table, _ := entry.(map[string]any)
			tables = append(tables, table)
		}
		listed = true
	}
	for i, table := range tables {
		open := s.Zones[i].modelKeys()
		for key := range table {
			delete(open, strings.ToLower(key))
		}
		for _, value := range open {
			*value = math.NaN()
		}
	}
	return listed
}

// survey gives the scenario its model's zones, applies the assignments to them, and has
// EnergyPlus work out what is still open. A scenario that leaves nothing open, as a
// record's, needs no EnergyPlus.
func (s *Scenario) survey(document *settings.Document, assignments []string) error {
	if err := s.checkEnergyPlus(); err != nil {
		return s.Locate(err)
	}
	if !s.leaveOpen(document) {
		if err := s.takeModelZones(); err != nil {
			return err
		}
	}
	for _, assignment := range assignments {
		if err := settings.Set(s, ".", assignment); err != nil {
			return err
		}
		if list, err := settings.Parse("", ".", assignment); err == nil {
			s.leaveOpen(list)
		}
	}
	if err := errors.Join(s.Run.check(), s.checkZoneNames()); err != nil {
		return s.Locate(err)
	}
	if err := s.takeModelBands(); err != nil {
		return s.Locate(err)
	}
	return s.Locate(s.sizeActuators())
}

func (s *Scenario) surveyor() (eplusvars.Surveyor, eplusvars.Files, eplusvars.Period, error) {
	files := eplusvars.Files{Model: s.EnergyPlus.File, Weather: s.Weather.File, Home: s.EnergyPlus.Home}
	period := eplusvars.Period{Start: s.Run.StartDate(), Days: s.Run.WarmupDays + s.Run.Days}
	if eplusvars.Installed == nil {
		return nil, files, period, errors.New("to complete a scenario from an EnergyPlus model, load it with hvacbridge.Load, or import sim/energyplus")
	}
	return eplusvars.Installed, files, period, nil
}

func (s *Scenario) takeModelZones() error {
	surveyor, files, _, err := s.surveyor()
	if err != nil {
		return err
	}
	names, err := surveyor.Thermostats(context.Background(), files)
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return s.Locate(settings.Errorf("energyplus.file", `no zone of the model has a ZoneControl:Thermostat; name those to control in a scenario's [[zones]], or with --set 'zones=[{name="ZONE"}]'`))
	}
	s.Zones = make([]Zone, len(names))
	for i, name := range names {
		zone := &s.Zones[i]
		*zone = settings.Defaults[Zone]()
		zone.Name, zone.Facades = name, []Facade{}
		for _, value := range zone.modelKeys() {
			*value = math.NaN()
		}
	}
	return nil
}

// takeModelBands fills in each open end of a band from the zone's thermostat. A zone whose
// whole band is open, and that has no setback of its own, follows the thermostat's schedule.
func (s *Scenario) takeModelBands() error {
	var modelled []eplusvars.BandSchedule
	// A study may give the weather later. Without any, the plant will refuse to run.
	if s.Weather.File != "" && slices.ContainsFunc(s.Zones, func(z Zone) bool { return math.IsNaN(z.MinTempC + z.MaxTempC) }) {
		surveyor, files, period, err := s.surveyor()
		if err != nil {
			return err
		}
		if modelled, err = surveyor.Bands(context.Background(), files, period); err != nil {
			return err
		}
	}
	followers := make([][]string, len(modelled))
	for i := range s.Zones {
		zone, usual := &s.Zones[i], settings.Defaults[Zone]()
		band, follows := sim.Band{Min: usual.MinTempC, Max: usual.MaxTempC}, math.IsNaN(zone.MinTempC) && math.IsNaN(zone.MaxTempC) && zone.SetbackK == 0
		if stored := s.EnergyPlus.bandsOf(zone.Name); stored != nil {
			band = stored.Occupied()
		} else if n := slices.IndexFunc(modelled, func(bands eplusvars.BandSchedule) bool {
			return slices.ContainsFunc(bands.Zones, func(name string) bool { return strings.EqualFold(name, zone.Name) })
		}); n >= 0 {
			if band = modelled[n].Occupied(); follows {
				followers[n] = append(followers[n], zone.Name)
			}
		}
		zone.closeBand(band)
	}
	for n, bands := range modelled {
		if bands.Zones = followers[n]; len(bands.Zones) > 0 {
			s.EnergyPlus.Bands = append(s.EnergyPlus.Bands, bands)
		}
	}
	return nil
}

func (z *Zone) closeBand(band sim.Band) {
	if !math.IsNaN(z.MinTempC + z.MaxTempC) {
		return
	}
	if math.IsNaN(z.MinTempC) {
		z.MinTempC = band.Min
	}
	if math.IsNaN(z.MaxTempC) {
		z.MaxTempC = band.Max
	}
	// The middle of a band that only heats or only cools is nothing to aim for.
	const wide, room, inset = 12, 22, 2
	if z.ReferenceTempC == nil && z.MaxTempC-z.MinTempC > wide {
		z.ReferenceTempC = new(min(max(room, z.MinTempC+inset), z.MaxTempC-inset))
	}
}

func (s *Scenario) sizeActuators() error {
	var open []*float64
	for i := range s.Zones {
		for _, limit := range []*float64{&s.Zones[i].MaxFlowKgS, &s.Zones[i].MaxHeatW} {
			if open = append(open, nil); math.IsNaN(*limit) {
				open[len(open)-1], *limit = limit, 1
			}
		}
	}
	if s.Weather.File == "" || !slices.ContainsFunc(open, func(limit *float64) bool { return limit != nil }) {
		return nil
	}
	// Sizing takes a while, and needs sound bands.
	if err := s.check(); err != nil {
		return err
	}
	surveyor, files, period, err := s.surveyor()
	if err != nil {
		return err
	}
	sizes, err := surveyor.Size(context.Background(), files, period, s.ControlZones(), s.Site.OutdoorCO2PPM)
	for i, size := range sizes {
		for n, value := range []float64{size.MaxFlow, size.MaxHeat} {
			if limit := open[2*i+n]; limit != nil {
				*limit = value
			}
		}
	}
	return err
}
