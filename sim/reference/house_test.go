package reference

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/simtest"
	"github.com/hvacbridge/hvacbridge/weather"
)

const testStep = 5 * time.Minute

var (
	july       = time.Date(2020, time.July, 1, 0, 0, 0, 0, time.UTC)
	insulation = Layer{Thickness: 0.08, Conductivity: 0.04, Density: 12, SpecificHeat: 840}
	concrete   = Layer{Thickness: 0.1, Conductivity: 1.4, Density: 2000, SpecificHeat: 1000}
	heavyWall  = &Construction{
		Layers: []Layer{insulation, concrete}, OuterAbsorptance: 0.6, InnerAbsorptance: 0.6, Emissivity: 0.9,
	}
	rated      = &Glazing{UValue: 1.8, SHGC: 0.25, Emissivity: 0.84}
	doublePane = &Glazing{
		Panes: 2, Thickness: 0.003, Conductivity: 1, Gap: 0.012, Transmittance: 0.834, Reflectance: 0.075, Emissivity: 0.84,
	}
)

// terrace returns a row of equal rooms with an office schedule.
func terrace(zones int) Building {
	building := Building{
		SupplyTemp: 13, OutdoorAirShare: 1, OutdoorCO2: 400, GroundTemp: 22, GroundAlbedo: 0.2, TempNoise: 0.05, CO2Noise: 10,
	}
	for i := range zones {
		building.Zones = append(building.Zones, Zone{
			Volume: 200, CapacityFactor: 5, Infiltration: 0.25, MaxFlow: 0.35, InitialTemp: 23.5,
			BaseGain: 140, PersonGain: 100, PersonCO2: 0.0045, RadiantShare: 0.3,
			Surfaces: []Surface{
				{70, 0, 0, Outdoors, heavyWall}, {70, 180, 0, Ground, heavyWall}, {19, 90, 180, Outdoors, heavyWall},
				{19, 90, 0, Outdoors, heavyWall},
			},
			Windows:  []Window{{3.5, 90, 180, rated}, {3.5, 90, 0, rated}},
			Schedule: Schedule{Weekday: []Block{{9, 17, 2, 8}}, Weekend: []Block{{22, 6, 3, 3}}, Jitter: 0.5, SkipOdds: 0.1},
		})
		if i > 0 {
			building.Partitions = append(building.Partitions, Partition{[2]int{i - 1, i}, 22, 90, 0.01, heavyWall})
		}
	}
	return building
}

// failer is what testing.T, testing.B and rapid.T have in common.
type failer interface{ Fatal(args ...any) }

func build(t failer, building Building, step time.Duration, days int, seed uint64) *House {
	house, err := New(building, step, Episode{Weather: weather.SyntheticFresno(july, days, 1), Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return house
}

// simulate holds the flows to the end and shows every observation to visit.
func simulate(t *testing.T, house *House, flows []float64, visit func(sim.Observation)) {
	t.Helper()
	now, err := house.Reset(t.Context())
	for ; err == nil && !now.Last; now, err = house.Step(t.Context(), sim.Command{Flows: flows}) {
		visit(now)
	}
	if err != nil {
		t.Fatal(err)
	}
	visit(now)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}

func TestHouseIsAPlant(t *testing.T) {
	for _, step := range []time.Duration{testStep, 15 * time.Minute} {
		simtest.TestPlant(t, simtest.Subject{
			New:   func(t *testing.T) sim.Plant { return build(t, terrace(3), step, 1, 1) },
			Zones: slices.Repeat([]sim.Zone{{Name: "room", MaxFlow: 0.35}}, 3), Step: step,
		})
	}
}

// flask is a room with always four people in it, whose only surface is too small to count.
func flask() Building {
	building := terrace(1)
	zone := &building.Zones[0]
	zone.Surfaces, zone.Windows = []Surface{{1e-9, 90, 0, Adiabatic, heavyWall}}, nil
	zone.Infiltration, zone.RadiantShare = 0, 0
	zone.Schedule.Headcount = func(time.Time) float64 { return 4 }
	return building
}

func TestAirFollowsItsExponentialAtAnyStep(t *testing.T) {
	const flow, mass = 0.2, 200 * airDensity
	for _, step := range []time.Duration{time.Minute, testStep, time.Hour} {
		house := build(t, flask(), step, 1, 1)
		simulate(t, house, []float64{flow}, func(now sim.Observation) {
			airChanges := flow / mass * now.Time.Sub(house.episode.Weather.Start()).Seconds()
			steadyTemp, steadyCO2 := 13+540/(flow*sim.AirSpecificHeat), 400+4*0.0045e-3/(flow/airDensity)*1e6
			near(t, "temperature", now.Actual[0].Temp, steadyTemp+(23.5-steadyTemp)*math.Exp(-airChanges/5), 1e-6)
			near(t, "CO2", now.Actual[0].CO2, steadyCO2+(400-steadyCO2)*math.Exp(-airChanges), 1e-5)
		})
	}
}

func TestRecirculationCarriesCO2ToAnEmptyRoom(t *testing.T) {
	building := flask()
	building.OutdoorAirShare = 0.7
	building.Zones = append(building.Zones, building.Zones[0])
	building.Zones[1].Schedule = Schedule{}
	var last []sim.Air
	simulate(t, build(t, building, testStep, 1, 1), []float64{0.1, 0.3}, func(now sim.Observation) { last = now.Actual })
	const emitted = 4 * 0.0045e3 * airDensity // ppm·kg/s
	supplied := 400 + 0.3*emitted/(0.7*0.4)
	near(t, "the empty room's CO2", last[1].CO2, supplied, 0.01)
	near(t, "the full room's CO2", last[0].CO2, supplied+emitted/0.1, 0.01)

	simulate(t, build(t, building, testStep, 1, 1), []float64{0, math.SmallestNonzeroFloat64}, func(now sim.Observation) {
		near(t, "the empty room's CO2 at next to no flow", now.Actual[1].CO2, 400, 1e-6)
	})
}

func TestSteadyFloorHasItsUValue(t *testing.T) {
	building := flask()
	zone := &building.Zones[0]
	zone.Surfaces = []Surface{{
		50, 180, 0, Ground, &Construction{Layers: []Layer{insulation, insulation}, Emissivity: 0.9},
	}}
	house := build(t, building, testStep, 3, 1)
	simulate(t, house, []float64{0.02}, func(sim.Observation) {})
	air, floor := house.rooms[0].temp, house.envelopes[0].temp
	lost := (540 - 0.02*sim.AirSpecificHeat*(air-13)) / 50
	near(t, "conduction", lost, (floor-22)*0.04/0.16, 0.01)
	near(t, "convection down to a cool floor", lost, 0.76*math.Pow(air-floor, 4.0/3), 0.01)
}

func TestFlowsAreLimitedToTheActuatorsRange(t *testing.T) {
	final := func(flows ...float64) (airs []sim.Air) {
		simulate(t, build(t, terrace(3), testStep, 1, 1), flows, func(now sim.Observation) { airs = now.Actual })
		return airs
	}
	if got, want := final(math.NaN(), -1, math.Inf(1)), final(0, 0, 0.35); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOccupantsAndNoiseDependOnTheSeedAlone(t *testing.T) {
	draws := func(seed uint64, flow float64) (people, noise []float64) {
		simulate(t, build(t, terrace(2), testStep, 7, seed), []float64{flow, flow}, func(now sim.Observation) {
			people = append(people, now.Occupants...)
			noise = append(noise, math.Round(1e4*(now.Measured[1].Temp-now.Actual[1].Temp)))
		})
		return people, noise
	}
	people, noise := draws(1, 0)
	if cooledPeople, cooledNoise := draws(1, 0.3); !slices.Equal(people, cooledPeople) ||
		!slices.Equal(noise, cooledNoise) {
		t.Error("the flow changed the occupants or the noise")
	}
	if otherPeople, otherNoise := draws(2, 0); slices.Equal(people, otherPeople) || slices.Equal(noise, otherNoise) {
		t.Error("another seed gave the same occupants or noise")
	}
	squares := 0.0
	for _, value := range noise {
		squares += value * value / 1e8
	}
	near(t, "the noise's standard deviation", math.Sqrt(squares/float64(len(noise))), 0.05, 0.003)
}

func TestOccupantsKeepToTheirSchedule(t *testing.T) {
	building := terrace(1)
	building.EmptyWeekendOdds = 0.35
	house := build(t, building, testStep, 1, 1)
	const weeks, firstMonday = 4000, 4
	at := func(day int64, hour float64) (people float64) {
		house.planDay(day)
		for _, visit := range house.rooms[0].visits {
			if visit.from <= hour && hour < visit.to {
				people = visit.people
			}
		}
		return people
	}
	var noon, early, tooEarly, sundayNight float64
	for week := range int64(weeks) {
		monday := firstMonday + 7*week
		noon, early, tooEarly = noon+at(monday, 12), early+at(monday, 8.75), tooEarly+at(monday, 8.49)
		sundayNight += at(monday+6, 3) / 3
		if at(monday+5, 23) != at(monday+6, 3) {
			t.Fatal("Saturday night's visit changed at midnight")
		}
	}
	near(t, "the mean count at noon", noon/weeks, 0.9*5, 0.1)
	near(t, "the mean count a quarter of an hour early", early/weeks, 0.25*0.9*5, 0.1)
	near(t, "the count before the earliest start", tooEarly, 0, 0)
	near(t, "the share of weekend nights at home", sundayNight/weeks, 0.9*0.65, 0.02)
}

func TestAStepAllocatesNothing(t *testing.T) {
	house, ctx, command := build(t, terrace(4), testStep, 3, 1), t.Context(), sim.Command{Flows: make([]float64, 4)}
	allocations := testing.AllocsPerRun(1, func() {
		now, err := house.Reset(ctx)
		for err == nil && !now.Last {
			now, err = house.Step(ctx, command)
		}
	})
	if allocations > 0 {
		t.Errorf("three days made %v allocations", allocations)
	}
}

func TestNewRefusesWhatCannotBeSolved(t *testing.T) {
	for name, spoil := range map[string]func(*Building){
		"no zones":          func(b *Building) { b.Zones = nil },
		"no volume":         func(b *Building) { b.Zones[0].Volume = 0 },
		"no construction":   func(b *Building) { b.Zones[0].Surfaces[0].Construction = nil },
		"an empty glazing":  func(b *Building) { b.Zones[0].Windows[0].Glazing = &Glazing{Emissivity: 1} },
		"an unknown zone":   func(b *Building) { b.Partitions[0].Zones[1] = 7 },
		"a reversed count":  func(b *Building) { b.Zones[1].Schedule.Weekday[0].MaxPeople = 0 },
		"a zone of no face": func(b *Building) { b.Zones[0].Surfaces, b.Zones[0].Windows, b.Partitions = nil, nil, nil },
	} {
		building := terrace(2)
		spoil(&building)
		if _, err := New(building, testStep, Episode{}); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
