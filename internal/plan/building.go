// Package plan is the building's side of controller.kind = "plan". It learns each room's response and the equipment's
// cost from the run itself, poses the programme that the cloud solves, and follows the answer. docs/plan.md is the guide.
//
// Powers are in kW and lengths of time in hours, unless their type says otherwise.
package plan

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
	"github.com/hvacbridge/hvacbridge/sim"
)

// LearningDays is how long a building watches before its first plan.
const LearningDays = 2

// These allow at most six sends a day, and leave half a day of plan for an outage.
const (
	shortestGap = 4 * time.Hour
	LongestGap  = 12 * time.Hour
)

// Config describes a building.
type Config struct {
	Zones []sim.Zone
	// Tariff is needed for its demand charges alone, and may be nil. FuelPrice is that of a kWh, or nil.
	Tariff    *tariff.Tariff
	FuelPrice *float64
	// WholeMeter tells that the electricity is not the HVAC's alone.
	WholeMeter    bool
	MinOn, MinOff time.Duration
	// PlayedBack is the time at the start in which another controller acts, whatever is commanded.
	PlayedBack time.Duration
	// Warn tells the user something.
	Warn func(text string)
}

// Building is a [stage.Estimator] and a [programme.Source]. It serves one simulation.
type Building struct {
	Config
	zones     []*zone
	weather   weather
	equipment *equipment
	peaks     peaks
	cyclers   [sides]cycler
	// base is the usual electricity that is not planned, and baseMiss how far it has lately been above that.
	base     profile
	baseMiss float64

	// sensed and known are those of the step under way.
	sensed *stage.Sensed
	known  *stage.Known
	// sampled is the length of the sample under way, and unfitted the time since the last fit.
	sampled, unfitted, age float64
	// plan is the last that came, or nil. drifted tells that the forecast has left it.
	plan    *programme.Plan
	drifted bool
}

// New returns a building that knows nothing yet.
func New(config Config) *Building {
	b := &Building{
		Config: config, equipment: newEquipment(config.WholeMeter || config.Zones[0].Setpoints),
		peaks: peaks{tariff: config.Tariff, likely: map[int]float64{}},
	}
	const firstMargin = 0.4 // K
	for i := range config.Zones {
		z := &zone{Zone: &config.Zones[i], room: newRoom(), index: i, temp: config.Zones[i].Comfort.ReferenceTemp}
		z.margins = [sides]float64{firstMargin, firstMargin}
		b.zones = append(b.zones, z)
	}
	for side := range b.cyclers {
		b.cyclers[side] = cycler{
			sign: signs[side], minOn: config.MinOn.Hours(), minOff: config.MinOff.Hours(), since: math.Inf(1),
			loads: make([]float64, len(b.zones)),
		}
	}
	return b
}

// Update implements [stage.Estimator]. It follows the zones' estimator.
func (b *Building) Update(sensed *stage.Sensed, known *stage.Known) {
	b.sensed, b.known, known.Planning = sensed, known, b
	now, hours := sensed.Time, sensed.Interval.Hours()
	b.weather.update(now, hours, sensed.OutdoorTemp, sensed.Ahead)
	var given delivery
	for _, z := range b.zones {
		if z.observe(sensed, &b.weather, &given); z.reliable && z.reading > 0 && b.age >= b.PlayedBack.Hours() {
			z.adaptMargins(sensed.Bands[z.index].Now, hours)
		}
	}
	if hours == 0 {
		b.weather.from = now
		return
	}
	b.equipment.observe(now, hours, &given, b.weather.outdoor, &sensed.Used)
	b.peaks.observe(now, hours, sensed.Used.Electric)
	b.observeBase(hours)
	if b.sampled, b.age = b.sampled+hours, b.age+hours; b.sampled > sampleHours-hours/2 {
		b.endSample()
	}
	for _, z := range b.zones {
		if z.plan != nil && z.plan.Block(now) >= programme.Hours {
			z.plan = nil
		}
		if z.reading == 0 {
			z.judge()
		}
	}
}

func (b *Building) endSample() {
	const refitHours = 3
	now := b.sensed.Time
	b.unfitted += b.sampled
	refits := b.unfitted >= refitHours
	b.weather.forecast(now, b.sensed.Ahead)
	for _, z := range b.zones {
		if z.endSample(now, b.sampled); refits {
			z.refit(z.Zone, b.estimate(z), b.weather.knowsOutdoor)
			z.chooseChannel()
			z.characterise()
		}
		z.forecast(&b.weather)
		z.judge()
	}
	if refits {
		b.equipment.refit(b.unfitted)
		b.unfitted = 0
	}
	b.sampled, b.drifted = 0, b.hasDrifted()
}

// estimate is nil by set points, where a loop makes them only if something else reads them.
func (b *Building) estimate(z *zone) *sim.Estimate {
	if z.Setpoints {
		return nil
	}
	return &b.known.Estimates[z.index]
}

func (b *Building) observeBase(hours float64) {
	electric := b.sensed.Used.Electric
	if !num.Known(electric) {
		return
	}
	base := *electric / 1000
	for _, z := range b.zones {
		for side, sign := range signs {
			if load := sign * z.given[z.channel]; load > 0 && z.reliable {
				perKW, _ := b.takes(z, side, b.weather.outdoor)
				base -= load * perKW
			}
		}
	}
	b.baseMiss += reached(hours, 2) * (base - b.base.at(b.sensed.Time) - b.baseMiss)
	b.base.add(b.sensed.Time, hours, base, 3)
}

// Outdated implements [programme.Source].
func (b *Building) Outdated() bool {
	if !slices.ContainsFunc(b.zones, func(z *zone) bool { return z.reliable }) {
		return false
	}
	if b.plan == nil {
		return true
	}
	age := b.sensed.Time.Sub(b.plan.Start)
	return age >= LongestGap || age >= shortestGap && b.drifted
}

// hasDrifted reports whether a zone has no plan, or the rooms or the prices are now expected to leave theirs.
func (b *Building) hasDrifted() bool {
	const usualK = 0.4
	var squares, count float64
	now := b.sensed.Time
	for _, z := range b.zones {
		if z.plan == nil && z.reliable {
			return true
		}
		for hours := 3.0; hours < 10 && z.plan != nil; hours += 3 {
			miss := z.freeTemp(now, hours, &b.weather) + z.plannedRise(now, hours) - z.plan.tempAt(now.Add(duration(hours)))
			squares, count = squares+miss*miss, count+1
		}
	}
	return squares > count*usualK*usualK || b.pricesHaveMoved()
}

// adopt puts a plan in force, but for the zones that have changed since its programme was posed.
func (b *Building) adopt(plan *programme.Plan) {
	b.plan, b.drifted = plan, false
	hasEnded := plan.Block(b.sensed.Time) >= programme.Hours // A slow network may take that long.
	for i, z := range b.zones {
		z.plan = nil
		if q := plan.Zones[i]; q != nil && !hasEnded && z.reliable && q.Channel == int(z.channel) {
			z.plan = &zonePlan{Programme: plan.Programme, power: plan.Power[i], temps: q.Temps(&plan.Power[i]), from: q.Temp}
		}
	}
}
