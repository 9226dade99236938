package tariff

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// urdb is a rate of OpenEI's Utility Rate Database.
type urdb struct {
	Name           string
	Country        any
	Energy         [][]urdbTier `json:"energyratestructure"`
	EnergyWeekday  [][]*float64 `json:"energyweekdayschedule"`
	EnergyWeekend  [][]*float64 `json:"energyweekendschedule"`
	Demand         [][]urdbTier `json:"demandratestructure"`
	DemandWeekday  [][]*float64 `json:"demandweekdayschedule"`
	DemandWeekend  [][]*float64 `json:"demandweekendschedule"`
	FlatDemand     [][]urdbTier `json:"flatdemandstructure"`
	FlatMonths     []*float64   `json:"flatdemandmonths"`
	FlatDemandUnit string
	DemandRateUnit string
	// DemandUnits is for both, in older answers of the API. DemandWindow is in minutes.
	DemandUnits  string
	DemandWindow any
}

type urdbTier struct {
	Rate, Max *float64
	Adj       float64
	Unit      string
}

// unapplied words what a rate may have and a bill here has not, by its members.
var unapplied = [][2]string{
	{"fixedchargefirstmeter fixedmonthlycharge", "a fixed charge"},
	{"mincharge minmonthlycharge annualmincharge", "a minimum charge"},
	{"lookbackpercent lookbackrange demandratchetpercentage", "a demand ratchet"},
	{"demandreactivepowercharge", "a charge for reactive power"},
	{"coincidentratestructure", "a coincident demand charge"},
	{"fueladjustmentsmonthly", "monthly fuel adjustments"},
	{"energyattrs demandattrs fixedattrs", "further terms in words"},
}

// unwrap finds the rate, which may be bare, in a list of items, or inside a string.
func unwrap(text string) (json.RawMessage, error) {
	var inner string
	if json.Unmarshal([]byte(text), &inner) == nil {
		text = inner
	}
	var wrapper struct{ Items *[]json.RawMessage }
	if err := json.Unmarshal([]byte(text), &wrapper); err != nil {
		return nil, fmt.Errorf("it is not the JSON of a URDB rate: %w", err)
	}
	switch {
	case wrapper.Items == nil:
		return []byte(text), nil
	case len(*wrapper.Items) != 1:
		return nil, fmt.Errorf("it has %d rates; download the one that applies, by its label", len(*wrapper.Items))
	}
	return (*wrapper.Items)[0], nil
}

// largestRate is in bytes. Real rates have under 100 kB.
const largestRate = 4 << 20

func parseURDB(name, text string, options Options) (*Tariff, error) {
	if len(text) > largestRate {
		return nil, fmt.Errorf("it has %s, and a URDB rate has at most %s; download the one rate that applies, by its label",
			words.Bytes(len(text)), words.Bytes(largestRate))
	}
	raw, err := unwrap(text)
	if err != nil {
		return nil, err
	}
	var given urdb
	var members map[string]any
	if err := cmp.Or(json.Unmarshal(raw, &given), json.Unmarshal(raw, &members)); err != nil {
		return nil, fmt.Errorf("it is not a URDB rate: %w", err)
	}
	t := &Tariff{Read: []string{strings.TrimSpace("a URDB rate " + textfile.Shorten(given.Name))}}
	if given.Country == nil || given.Country == "USA" {
		t.Currency = dollars
	}
	if options.AsInFormat3 {
		given.DemandUnits = ""
	}
	if t.rate, err = given.rate(); err != nil {
		return nil, err
	}
	if err := t.setWindow(name, given.DemandWindow, options); err != nil {
		return nil, err
	}
	for member, value := range maps.Clone(members) {
		members[strings.ToLower(member)] = value
	}
	var left []string
	for _, item := range unapplied {
		if slices.ContainsFunc(strings.Fields(item[0]), func(member string) bool { return counts(members[member]) }) {
			left = append(left, item[1])
		}
	}
	if len(left) > 0 {
		t.Warnings = append(t.Warnings, name+": the rate has what the bill leaves out: "+strings.Join(left, ", "))
	}
	if slices.ContainsFunc(slices.Concat(t.rate.energy, t.rate.demand, t.rate.flatDemand),
		func(tiers []tier) bool { return len(tiers) > 1 }) {
		filled := map[bool]string{false: "its tiers are filled by the HVAC alone, and ",
			true: "it has tiers, and "}[options.WholeBuilding]
		t.Warnings = append(t.Warnings, name+": "+filled+"the trace has the first one's price")
	}
	return t, t.setClock(name, options.Table)
}

// setWindow takes the rate's own window, in minutes, unless the options give one.
func (t *Tariff) setWindow(name string, own any, options Options) error {
	if t.rate.asInFormat3 = options.AsInFormat3; options.AsInFormat3 {
		return nil
	}
	minutes, _ := strconv.ParseFloat(fmt.Sprint(own), 64) // Most rates have none.
	stated := time.Duration(min(max(minutes, 0), 1e6) * float64(time.Minute))
	t.rate.window = cmp.Or(options.Window, stated, 15*time.Minute)
	switch {
	case t.rate.window < time.Second || 24*time.Hour%t.rate.window != 0:
		return fmt.Errorf("a demand window of %v does not divide a day; give tariff.demand_window_s, such as 900", t.rate.window)
	case stated != 0 && stated != t.rate.window:
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s: its demand window is %v, and tariff.demand_window_s makes it %v", name,
			stated, t.rate.window))
	}
	return nil
}

// counts reports whether a member holds anything but zeros.
func counts(member any) bool {
	if list, isList := member.([]any); isList {
		return slices.ContainsFunc(list, counts)
	}
	return member != nil && member != 0.0 && member != ""
}

func (t *Tariff) setClock(name string, keys timetable.Keys) error {
	zoneName := keys.TimeZone
	keys.TimeZone = ""
	switch {
	case keys.Describes():
		return errors.New("it is a URDB rate, for which tariff.table takes time_zone alone")
	case zoneName == "" && (t.rate.energySchedule.variesByDay() || t.rate.demandSchedule.variesByDay()):
		t.Warnings = append(t.Warnings, name+": a URDB rate has no clock and no holidays, so its hours are taken as standard "+
			`time; for the local clock give tariff.table.time_zone, such as "America/Los_Angeles", or confirm with "standard"`)
	case zoneName != "" && zoneName != timetable.Standard:
		zone, err := textfile.ParseZone(zoneName, nil)
		if err != nil {
			return fmt.Errorf("tariff.table.time_zone: %w", err)
		}
		t.rate.zone, t.Read = &zone, append(t.Read, "its hours follow the daylight saving of "+zone.Name)
	}
	return nil
}

func (s *schedule) variesByDay() bool {
	for month, weekday := range s[0] {
		if weekday != s[1][month] || slices.Min(weekday[:]) != slices.Max(weekday[:]) {
			return true
		}
	}
	return false
}

func (u *urdb) rate() (r *rate, err error) {
	if len(u.Energy) == 0 {
		return nil, errors.New("it has no energyratestructure; give a rate as OpenEI's API returns it, with detail=full")
	}
	r = &rate{}
	keep := func(problem error) { err = cmp.Or(err, problem) }
	read := func(member string, periods [][]urdbTier, unit string) (all [][]tier) {
		for i, period := range periods {
			tiers, problem := tiersOf(period, unit, member == "energyratestructure")
			if problem != nil {
				keep(fmt.Errorf("%s, period %d: %w", member, i, problem))
			}
			all = append(all, tiers)
		}
		return all
	}
	r.energy = read("energyratestructure", u.Energy, "kWh")
	r.demand = read("demandratestructure", u.Demand, cmp.Or(u.DemandRateUnit, u.DemandUnits, "kW"))
	r.flatDemand = read("flatdemandstructure", u.FlatDemand, cmp.Or(u.FlatDemandUnit, u.DemandUnits, "kW"))
	keep(r.energySchedule.fill("energy", u.EnergyWeekday, u.EnergyWeekend, len(r.energy)))
	if r.demand != nil {
		keep(r.demandSchedule.fill("demand", u.DemandWeekday, u.DemandWeekend, len(r.demand)))
	}
	if r.flatDemand != nil {
		keep(fillPeriods(r.flatMonths[:], "flatdemandmonths", u.FlatMonths, len(r.flatDemand)))
	}
	return r, err
}

func tiersOf(given []urdbTier, usualUnit string, ofEnergy bool) (tiers []tier, err error) {
	for i, g := range given {
		t, unit := tier{limit: math.Inf(1)}, strings.ToLower(cmp.Or(g.Unit, usualUnit))
		usualUnit = unit
		known := unit == "kw"
		if ofEnergy {
			unit, t.daily = strings.CutSuffix(unit, " daily")
			unit, t.perKW = strings.CutSuffix(unit, "/kw")
			known = unit == "kwh"
		}
		if g.Max != nil {
			t.limit = *g.Max
		}
		switch {
		case g.Rate == nil && g.Adj == 0:
			return nil, fmt.Errorf("tier %d has no rate", i)
		case !known:
			return nil, fmt.Errorf("the unit %q is not one that we can bill", usualUnit)
		case i > 0 && g.Max != nil && (t.daily != tiers[0].daily || t.perKW != tiers[0].perKW):
			return nil, errors.New("its tiers have limits of different units, which we cannot bill")
		case !(t.limit > 0) || i > 0 && t.limit <= tiers[i-1].limit:
			return nil, errors.New("the max of its tiers must be above 0, and rise")
		}
		t.price = *cmp.Or(g.Rate, new(0.0)) + g.Adj
		tiers = append(tiers, t)
	}
	if tiers == nil {
		return nil, errors.New("it has no tier")
	}
	return tiers, nil
}

func (s *schedule) fill(of string, weekday, weekend [][]*float64, periods int) error {
	for days, months := range [][][]*float64{weekday, weekend} {
		member := of + []string{"weekday", "weekend"}[days] + "schedule"
		if len(months) != 12 {
			return fmt.Errorf("%s has %d months, and needs 12", member, len(months))
		}
		for month, hours := range months {
			if err := fillPeriods(s[days][month][:], fmt.Sprintf("month %d of %s", month+1, member), hours, periods); err != nil {
				return err
			}
		}
	}
	return nil
}

func fillPeriods(into []int, name string, given []*float64, periods int) error {
	if len(given) != len(into) {
		return fmt.Errorf("%s has %d numbers, and needs %d", name, len(given), len(into))
	}
	for i, period := range given {
		if period == nil || *period != math.Trunc(*period) || *period < 0 || *period >= float64(periods) {
			return fmt.Errorf("%s must hold period numbers from 0 to %d", name, periods-1)
		}
		into[i] = int(*period)
	}
	return nil
}
