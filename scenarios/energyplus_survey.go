package scenarios

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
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

func listsZones(assignment string) bool {
	key, _, _ := strings.Cut(assignment, "=")
	return strings.EqualFold(strings.TrimSpace(key), "zones")
}

// leftToModel reports whether the zones come from an EnergyPlus model.
func (s *Scenario) leftToModel() bool { return s.EnergyPlus.File != "" && !s.EnergyPlus.KeepsHVAC() }

// modelKeys returns the values that a model can supply, by key.
func (z *Zone) modelKeys() map[string]*float64 {
	return map[string]*float64{
		"max_flow_kg_s": &z.MaxFlowKgS, "max_heat_w": &z.MaxHeatW, "min_temp_c": &z.MinTempC, "max_temp_c": &z.MaxTempC,
	}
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

// Survey completes a scenario from [Describe] that leaves its zones to an EnergyPlus model. It starts
// EnergyPlus for the zones, bands and sizes that are open, and does nothing to any other scenario.
func (s *Scenario) Survey(ctx context.Context) error {
	return s.surveyBy(ctx, energyplus.Surveyor{KeepsNarrowBands: s.Controller.DrivesSetpoints()})
}

func (s *Scenario) surveyBy(ctx context.Context, model surveyor) error {
	defer func() { fault.Note(ctx, s.surveyWarnings...) }()
	if !s.unsurveyed {
		return nil
	}
	// The copy keeps a cancelled survey from leaving half its work.
	surveyed := *s
	surveyed.Zones, surveyed.unsurveyed = slices.Clone(s.Zones), false
	gathering, warnings := fault.Gather(ctx)
	err := surveyed.survey(gathering, model)
	surveyed.AddWarnings(warnings.All()...)
	if err == nil {
		err = surveyed.Locate(surveyed.check())
	}
	if err != nil {
		return cmp.Or(ctx.Err(), fault.Input(err))
	}
	*s = surveyed
	return nil
}

// survey gives the scenario its model's zones, and applies the assignments to them. A scenario that
// leaves nothing open, as a record's, needs no EnergyPlus.
func (s *Scenario) survey(ctx context.Context, model surveyor) error {
	if err := s.checkEnergyPlus(); err != nil {
		return s.Locate(err)
	}
	if !s.leaveOpen(s.origins.Document) && !slices.ContainsFunc(s.origins.Assignments, listsZones) {
		if err := s.takeModelZones(ctx, model); err != nil {
			return err
		}
	}
	for _, assignment := range s.origins.Assignments {
		if !setsZones(assignment) {
			continue
		}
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
	if err := s.takeModelStep(ctx); err != nil {
		return err
	}
	if err := s.takeModelBands(ctx, model); err != nil {
		return s.Locate(err)
	}
	return s.Locate(s.sizeActuators(ctx, model))
}

// surveyor is the part of [energyplus.Surveyor] that tests stand in for.
type surveyor interface {
	Thermostats(context.Context, energyplus.Files) ([]string, error)
	Bands(context.Context, energyplus.Files, energyplus.Period) ([]energyplus.BandSchedule, error)
	Size(context.Context, energyplus.Files, energyplus.Period, []sim.Zone, float64) ([]energyplus.Sizes, error)
}

func (s *Scenario) modelFiles() energyplus.Files {
	return energyplus.Files{Model: s.EnergyPlus.File, Weather: s.Weather.File, Home: s.EnergyPlus.Home}
}

func (s *Scenario) period() energyplus.Period {
	return energyplus.Period{Start: s.Run.StartDate(), Days: s.Run.WarmupDays + s.Run.Days}
}

func (s *Scenario) takeModelZones(ctx context.Context, model surveyor) error {
	names, err := model.Thermostats(ctx, s.modelFiles())
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return s.Locate(settings.Errorf("energyplus.file",
			`no zone of the model has a ZoneControl:Thermostat; name those to control in a scenario's [[zones]], or with --set 'zones=[{name="ZONE"}]'`))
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

// takeModelStep lets a model that runs whole keep its own time step, on which its results depend.
func (s *Scenario) takeModelStep(ctx context.Context) error {
	if !s.RunsWholeModel() || s.StatesStep() {
		return nil
	}
	step, err := energyplus.Surveyor{}.Step(ctx, s.modelFiles())
	if err != nil {
		return err
	}
	daily := !s.States("trigger.max_gap_steps")
	s.Run.StepS = int(step.Seconds())
	if daily {
		s.Trigger.MaxGapSteps = s.Run.StepsPerDay()
	}
	return nil
}

// takeModelBands fills in each open end of a band from the zone's thermostat. A zone whose
// whole band is open, and that has no setback of its own, follows the thermostat's schedule.
func (s *Scenario) takeModelBands(ctx context.Context, model surveyor) error {
	var modelled []energyplus.BandSchedule
	// A study may give the weather later. Without any, the plant will refuse to run.
	if s.Weather.File != "" &&
		slices.ContainsFunc(s.Zones, func(z Zone) bool { return math.IsNaN(z.MinTempC + z.MaxTempC) }) {
		var err error
		if modelled, err = model.Bands(ctx, s.modelFiles(), s.period()); err != nil {
			return err
		}
	}
	followers := make([][]string, len(modelled))
	for i := range s.Zones {
		zone, usual := &s.Zones[i], settings.Defaults[Zone]()
		band, follows := sim.Band{Min: usual.MinTempC, Max: usual.MaxTempC},
			math.IsNaN(zone.MinTempC) && math.IsNaN(zone.MaxTempC) && zone.SetbackK == 0
		if stored := s.EnergyPlus.bandsOf(zone.Name); stored != nil {
			band = stored.Occupied()
		} else if n := slices.IndexFunc(modelled, func(bands energyplus.BandSchedule) bool {
			return slices.ContainsFunc(bands.Zones, func(name string) bool { return strings.EqualFold(name, zone.Name) })
		}); n >= 0 {
			band = modelled[n].Occupied()
			if follows {
				followers[n] = append(followers[n], zone.Name)
			}
		}
		zone.closeBand(band)
	}
	for n, bands := range modelled {
		bands.Zones = followers[n]
		if len(bands.Zones) > 0 {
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

func (s *Scenario) sizeActuators(ctx context.Context, model surveyor) error {
	var open []*float64
	for i := range s.Zones {
		for _, limit := range []*float64{&s.Zones[i].MaxFlowKgS, &s.Zones[i].MaxHeatW} {
			open = append(open, nil)
			if math.IsNaN(*limit) {
				open[len(open)-1], *limit = limit, 1
			}
			if open[len(open)-1] != nil && s.RunsWholeModel() {
				open[len(open)-1], *limit = nil, 0 // The model sizes its own.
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
	sizes, err := model.Size(ctx, s.modelFiles(), s.period(), s.ControlZones(), s.Site.OutdoorCO2PPM)
	for i, size := range sizes {
		for n, value := range []float64{size.MaxFlow, size.MaxHeat} {
			if limit := open[2*i+n]; limit != nil {
				*limit = value
			}
		}
	}
	return err
}
