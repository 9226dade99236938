package stock

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Design is the outdoor temperatures that a building is equipped for, in °C.
type Design struct {
	// Coldest, Mean and Hottest are those of the year, and size the actuators.
	Coldest, Mean, Hottest float64
	// Low and High are those of the run. A building lacks heating or cooling only where these let it.
	Low, High float64
}

// DesignOf takes the design from the weather of the run alone, which should be a year.
func DesignOf(run *weather.Series) Design {
	low, mean, high := survey(run)
	return Design{low, mean, high, low, high}
}

func survey(series *weather.Series) (low, mean, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	hours := 24 * series.Days()
	for hour := range hours {
		temp := series.DryBulb(series.Start().Add(time.Duration(hour) * time.Hour))
		low, mean, high = min(low, temp), mean+temp/float64(hours), max(high, temp)
	}
	return low, mean, high
}

// mix says which actuators a building has.
type mix struct{ air, heater, cooler bool }

// equip draws the actuators, and makes each from 1 to 10 times what its zone needs. A scenario that has a
// heat pump gets one that suits the building.
func equip(d dice, s *scenarios.Scenario, f fabric, design Design) {
	has := pick(d, mix{true, true, false}, mix{true, true, false}, mix{true, true, true}, mix{true, true, true},
		mix{false, true, true},
		mix{true, false, false}, mix{true, false, true}, mix{false, false, true}, mix{false, true, false})
	const warmNights, coldDays = 16, 0 // °C
	if design.Low < warmNights {
		has.heater = true
	}
	if !has.air && design.High > coldDays {
		has.cooler = true
	}
	lag, radiant := 0.0, 0.0
	switch kind := d.IntN(20); {
	case kind < 5 && !f.light:
		lag, radiant = d.between(3600, 10800), d.between(0.4, 0.6) // a slab
	case kind < 12:
		lag, radiant = d.between(600, 2400), d.between(0.1, 0.4) // radiators
	}
	oversize := d.scale(1, 10)
	hasHeatPump, needed := s.Equipment.RunningW > 0, 0.0
	if hasHeatPump {
		has.heater, oversize = true, d.scale(1.2, 2.5)
		// Its water goes to the floor of a heavy building, and to the radiators of a light one.
		if lag, radiant = d.between(3600, 10800), d.between(0.4, 0.6); f.light {
			lag, radiant = d.between(600, 2400), d.between(0.1, 0.4)
		}
	}
	for i := range s.Zones {
		zone := &s.Zones[i]
		need := needOf(s, zone, f, design, has)
		size := func(present bool, amount float64) float64 {
			if factor := min(max(oversize*d.scale(0.7, 1.4), 1), 10); present {
				return tidy(factor * amount)
			}
			return 0
		}
		zone.MaxFlowKgS, zone.MaxHeatW, zone.MaxCoolW = size(has.air, need.flow), size(has.heater, need.heat),
			size(has.cooler, need.cool)
		zone.EmitterLagS, zone.EmitterRadiantFraction = lag, radiant
		needed += need.heat
	}
	if e := &s.Equipment; hasHeatPump {
		e.RunningW, e.HeatingCOP = tidy(d.between(0.02, 0.08)*needed), new(d.between(3.5, 5))
		e.COPChangePerK, e.FullLoadLossFraction = d.between(0.015, 0.03), d.between(0, 0.3)
	}
}

type need struct{ flow, heat, cool float64 }

// needOf is an engineer's steady-state sizing.
func needOf(s *scenarios.Scenario, zone *scenarios.Zone, f fabric, design Design, has mix) need {
	const airDensity, peakSun = 1.2, 600 // kg/m³, and W/m² on a window
	conductance := zone.InfiltrationACH * zone.FloorAreaM2 * zone.HeightM * airDensity * sim.AirSpecificHeat / 3600
	var sun, toGround, people float64
	for _, facade := range zone.Facades {
		conductance += f.wallU*facade.WallAreaM2 + f.glazing.UWM2K*facade.WindowAreaM2
		sun += peakSun * f.glazing.SHGC * facade.WindowAreaM2
	}
	if f.hasRoof {
		conductance += f.roofU * zone.FloorAreaM2
	}
	if f.hasGround {
		toGround = f.floorU * zone.FloorAreaM2 * max(0, zone.MaxTempC-s.Site.GroundTempC)
	}
	schedule := s.ScheduleOf(zone)
	for _, block := range slices.Concat(schedule.Weekday, schedule.Weekend) {
		people = max(people, float64(block.MaxPeople))
	}
	var n need
	perFlow := sim.AirSpecificHeat * (zone.MaxTempC - 1 - s.Supply.TempC)
	if has.air {
		n.flow = people * zone.PersonCO2LS * 1000 * airDensity / (0.8 * (zone.MaxCO2PPM -
			s.Site.OutdoorCO2PPM) * s.Supply.OutdoorAirFraction)
	}
	n.heat = conductance*max(5, zone.MaxTempC-design.Coldest) + toGround + n.flow*perFlow
	n.cool = conductance*max(0, design.Hottest+5-zone.MaxTempC) + sun + zone.BaseGainW +
		people*(zone.PersonHeatW+zone.EquipmentPerPersonW)
	if !has.cooler {
		n.flow = max(n.flow, n.cool/perFlow)
	}
	return n
}

// DesignIn is [DesignOf] for a made-up climate, without making its year.
func DesignIn(climate weather.Climate, run *weather.Series) (design Design) {
	const coldSpell, heatWave = 6, 8 // K
	swing := climate.Season + climate.Daily*(1-climate.Cloud/2)/2
	design.Low, _, design.High = survey(run)
	design.Coldest, design.Mean, design.Hottest = min(climate.Mean-swing-coldSpell, design.Low), climate.Mean,
		max(climate.Mean+swing+heatWave, design.High)
	return design
}
