// Package signal is the one table of what a building measures and is given. The trace, the simulator's
// wiring, the mappings of FMUs and EnergyPlus, logs, external controllers and all pages read it.
package signal

import (
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/sim"
)

// ID names a signal.
type ID int

// Role says where a signal comes from.
type Role int

// The roles.
const (
	// State is the true air, and Reading what a sensor makes of it.
	State Role = iota + 1
	Reading
	// Command is for one or more actuators, or is a set point.
	Command
	// Report is what a plant may tell for the record.
	Report
	// Meter is a mean over the step, which the plant tells when that has ended.
	Meter
	// Given follows from the scenario.
	Given
)

// Row describes a signal.
type Row struct {
	ID
	Role Role
	// Building marks a signal that belongs to no zone.
	Building bool
	// Optional marks one that has a column only where a run has it.
	Optional bool
	// Name is that in a wiring, after "ZONE.", and in a mapping. Column ends the name of the trace's
	// column, and Fact is what an external controller calls it. Each is empty where it is not used.
	Name, Column, Fact string
	// Label and Unit are for people.
	Label, Unit string
	Quantity    units.Quantity
	// Since, if not 0, is the first record format whose traces must have it.
	Since int
	// LastPlace is what the trace rounds it to, or 0.
	LastPlace float64
	// LogNames lists what else may follow the zone's name in a log. EnergyPlus's start with a colon.
	LogNames []string

	// A Command has Actuators. With only one, it also has a Noun, and the LimitKey of a scenario.
	Actuators      []sim.Actuator
	Noun, LimitKey string
	// List is where an observation holds a zone's Report.
	List func(*sim.Observation) *[]float64
	// meter and meters are where a Meter of the building or of the zones is held.
	meter  func(*sim.Meters) **float64
	meters func(*sim.Meters) *[]float64
	// in is where a frame holds anything else.
	in func(f *Frame, zone int) *float64
}

// Frame is one step. Its slices are shared.
type Frame struct {
	*sim.Observation
	sim.Command
	Bands []sim.Outlook
	// Used holds the meters that are meant, and Price the step's. Either may be nil.
	Used  *sim.Meters
	Price *float64
}

var byID = func() []*Row {
	rows := make([]*Row, len(Table))
	for _, row := range Table {
		rows[row.ID] = row
	}
	return rows
}()

// Row returns the signal's description, which is empty for an unknown one.
func (id ID) Row() *Row {
	if id < 0 || id >= Count {
		return &Row{ID: id}
	}
	return byID[id]
}

// Named returns the signal that has a name in a wiring, or nil.
func Named(name string) *Row {
	if i := slices.IndexFunc(Table, func(row *Row) bool { return row.Name == name && name != "" }); i >= 0 {
		return Table[i]
	}
	return nil
}

// Where returns some rows, in the table's order.
func Where(keep func(*Row) bool) []*Row {
	return slices.DeleteFunc(slices.Clone(Table), func(row *Row) bool { return !keep(row) })
}

var (
	// Commands lists the signal of each actuator, by [sim.Actuator].
	Commands = Where(func(r *Row) bool { return len(r.Actuators) == 1 })
	// Reports lists those of a zone.
	Reports = Where(func(r *Row) bool { return r.List != nil })
	// Meters lists the building's, and then those of a zone by [sim.Actuator].
	Meters = Where(func(r *Row) bool { return r.Role == Meter })
	// OfBuilding lists those that have one column for the whole building.
	OfBuilding = Where(func(r *Row) bool { return r.Building && r.Column != "" })
	// Charted lists those that pages draw for a zone.
	Charted = slices.Concat(Where(func(r *Row) bool { return r.Role == State }), Commands,
		Where(func(r *Row) bool { return r.meters != nil && r.ID != Discomfort }), Reports)
)

// Title returns the label with its unit: "Supply air (kg/s)".
func (r *Row) Title() string { return r.Label + " (" + r.Unit + ")" }

// In returns where a frame holds the signal, or nil.
func (r *Row) In(f *Frame, zone int) *float64 {
	var list []float64
	switch {
	case r.in != nil:
		return r.in(f, zone)
	case r.List != nil:
		list = *r.List(f.Observation)
	case len(r.Actuators) == 1:
		list = f.Of(r.Actuators[0])
	case r.meter != nil && f.Used != nil:
		return *r.meter(f.Used)
	case r.meters != nil && f.Used != nil:
		list = *r.meters(f.Used)
	}
	return entry(list, zone)
}

// Provide makes a place for a Meter or a Report that a frame lacks, and marks its values as unknown.
func (r *Row) Provide(f *Frame, zones int) {
	unknown := func() []float64 { return slices.Repeat([]float64{math.NaN()}, zones) }
	switch {
	case r.In(f, 0) != nil:
	case r.List != nil:
		*r.List(f.Observation) = unknown()
	case r.meter != nil:
		*r.meter(f.Used) = new(math.NaN())
	case r.meters != nil:
		*r.meters(f.Used) = unknown()
	}
}

// IsSetpoint reports whether the signal is one of the two.
func (r *Row) IsSetpoint() bool { return r.ID == HeatSetpoint || r.ID == CoolSetpoint }

// OfUser returns the signals that a user has named, which belong to the building.
func OfUser(observed, acted []string) (rows []*Row) {
	add := func(names []string, role Role, list func(*Frame) []sim.Named) {
		for i, name := range names {
			rows = append(rows, &Row{
				ID: Unused, Role: role, Building: true, Column: name, Label: name,
				in: func(f *Frame, _ int) *float64 {
					if named := list(f); i < len(named) {
						return &named[i].Value
					}
					return nil
				},
			})
		}
	}
	add(observed, Report, func(f *Frame) []sim.Named { return f.Observed })
	add(acted, Command, func(f *Frame) []sim.Named { return f.Act })
	return rows
}

func entry(list []float64, zone int) *float64 {
	if zone < len(list) {
		return &list[zone]
	}
	return nil
}

// Value is 0 for an actuator that the frame lacks, and NaN for anything else that it lacks.
func (r *Row) Value(f *Frame, zone int) float64 {
	switch place := r.In(f, zone); {
	case place != nil:
		return *place
	case len(r.Actuators) > 0:
		return 0
	}
	return math.NaN()
}

// Limits returns the range that the signal should keep in a zone, or NaN.
func (r *Row) Limits(zone sim.Zone) (low, high float64) {
	switch {
	case r.ID == Temp:
		return zone.Comfort.MinTemp, zone.Comfort.MaxTemp
	case r.ID == CO2:
		return math.Inf(-1), zone.Comfort.MaxCO2
	case len(r.Actuators) == 1:
		return math.Inf(-1), zone.Limit(r.Actuators[0])
	}
	return math.NaN(), math.NaN()
}

// Serves is false for a command whose actuators the zone lacks, and for a sensor that it lacks.
func (r *Row) Serves(zone sim.Zone) bool {
	if r.Role == Command && (zone.Setpoints || r.IsSetpoint()) {
		return zone.Setpoints && r.IsSetpoint()
	}
	if r.Role == Command {
		return slices.ContainsFunc(r.Actuators, func(actuator sim.Actuator) bool { return zone.Limit(actuator) > 0 })
	}
	return r.ID != MeasuredCO2 || !zone.NoCO2
}

// Always reports whether a command, a trace and a wiring have the signal even where it does not serve the zone.
// That holds for the flow of a zone that is driven by actuators.
func (r *Row) Always(zone sim.Zone) bool { return r.ID == Flow && !zone.Setpoints }

// LimitKeys names the keys that would give a zone the command's actuators.
func (r *Row) LimitKeys() string {
	var keys []string
	for _, actuator := range r.Actuators {
		keys = append(keys, Commands[actuator].LimitKey)
	}
	return strings.Join(keys, " or ")
}

// Traced returns the signals that may have a column for a zone.
func Traced(zone sim.Zone) []*Row {
	return Where(func(r *Row) bool {
		absent := r.Role == Command && !r.Serves(zone) && !r.Always(zone) || r.Role == Given && zone.Schedule == nil
		return r.Column != "" && !r.Building && !absent
	})
}

// Unserved returns the command of a zone's first actuator that none of the signals drives, or nil.
func Unserved(zone sim.Zone, ids []ID) *Row {
	for _, command := range Commands {
		drives := func(id ID) bool { return slices.Contains(id.Row().Actuators, command.Actuators[0]) }
		if command.Serves(zone) && !slices.ContainsFunc(ids, drives) {
			return command
		}
	}
	return nil
}

// CopyCommand copies a command into a buffer's memory.
func CopyCommand(buffer, command sim.Command) sim.Command {
	return sim.Command{
		Flows: num.CopyInto(buffer.Flows, command.Flows), Heat: num.CopyInto(buffer.Heat, command.Heat),
		Cool: num.CopyInto(buffer.Cool, command.Cool), HeatSetpoint: num.CopyInto(buffer.HeatSetpoint, command.HeatSetpoint),
		CoolSetpoint: num.CopyInto(buffer.CoolSetpoint, command.CoolSetpoint), Act: num.CopyInto(buffer.Act, command.Act),
		Sent: command.Sent,
	}
}
