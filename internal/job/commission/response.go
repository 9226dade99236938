package commission

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	// lags counts the blocks in which a command may show first. A heated floor takes the last of them.
	lags = 3
	// An effect counts at so many standard errors. One on another zone needs more, since there are many to try.
	ownEvidence, otherEvidence = 3.5, 5
	// mostOthers limits how many of the other zones' channels one signal is explained by.
	mostOthers = 4
	// The effect of supply air is that at this difference from the room.
	usualGapK = 10
)

// effect is what a channel does to a signal within a block, at the first lag at which that is clear.
type effect struct {
	// size is for the whole range of the channel, and evidence is that in standard errors. Both are positive in the direction
	// that the channel should have.
	size, evidence float64
	lag            int
}

// signal is a quantity of one zone, by block.
type signal struct {
	zone int
	// change is what is to be explained, and background holds what explains it besides the channels.
	change     []float64
	background [][]float64
	// push gives a channel's expected direction and strength at a block.
	push func(c *channel, block int) float64
}

// temperature is explained by its own past and by the time of day too.
func (e *experiment) temperature(zone int) signal {
	s := e.state(zone, func(air sim.Air) float64 { return air.Temp })
	s.push = func(c *channel, block int) float64 {
		return [...]float64{sim.Fan: (e.zones[zone].SupplyTemp - e.meanTemp(zone, block)) / usualGapK, sim.Heater: 1,
			sim.Cooler: -1}[c.actuator]
	}
	return s
}

func (e *experiment) meanTemp(zone, block int) float64 {
	return (e.at(zone, block).Temp + e.at(zone, block+1).Temp) / 2
}

func (e *experiment) co2(zone int) signal {
	s := e.state(zone, func(air sim.Air) float64 { return air.CO2 })
	s.push = func(c *channel, block int) float64 {
		if c.actuator != sim.Fan {
			return 0
		}
		return (sim.FreshCO2 - e.at(zone, block).CO2) / sim.FreshCO2
	}
	return s
}

func (e *experiment) state(zone int, of func(sim.Air) float64) signal {
	value := func(back int) []float64 {
		return e.column(func(block int) float64 { return of(e.at(zone, block-back)) })
	}
	s := signal{zone: zone, change: value(-1), background: append(e.timeOfDay(), value(0), value(1), value(2))}
	floats.Sub(s.change, value(0))
	return s
}

func (e *experiment) meter(c *channel) signal {
	return signal{
		zone: c.zone, change: e.column(func(block int) float64 { return c.metered[block] }), background: e.timeOfDay(),
		push: func(*channel, int) float64 { return 1 },
	}
}

// column leaves out the first blocks, which have no past.
func (e *experiment) column(of func(block int) float64) (values []float64) {
	for block := lags - 1; block < e.blocks(); block++ {
		values = append(values, of(block))
	}
	return values
}

func (e *experiment) timeOfDay() (columns [][]float64) {
	for _, wave := range [][2]float64{{0, 0}, {1, 0}, {1, math.Pi / 2}, {2, 0}, {2, math.Pi / 2}} {
		columns = append(columns, e.column(func(block int) float64 {
			return math.Cos(wave[0]*2*math.Pi*(time.Duration(block)*e.block).Hours()/24 + wave[1])
		}))
	}
	return columns
}

// regressor is a command, so many blocks ago. At the last lag it is a fading sum of all earlier ones, as a heated floor
// feels them.
func (e *experiment) regressor(s signal, c *channel, lag int) []float64 {
	values := e.column(func(block int) float64 {
		share, size := 0.0, c.level[block-lag]
		if c.on[block-lag] {
			share = 1
		}
		if e.zones[c.zone].Setpoints {
			// How far a room is asked to move depends on the room, so only what is random about it may count.
			share, size = share-1.0/3, min(max(size/pushK, 0), 1)
		}
		if size *= s.push(c, block-lag); math.IsNaN(size) {
			return 0
		}
		return share * size
	})
	if lag == lags-1 {
		const memory = 3 * time.Hour
		// About its mean, so that it does not rise at the start, as a plant that settles may.
		fading, mean, sum := math.Exp(-e.block.Hours()/memory.Hours()), stat.Mean(values, nil), 0.0
		for i, value := range values {
			sum = fading*sum + value - mean
			values[i] = sum
		}
	}
	return values
}

// effects fits a signal to its zone's channels, and then to each other channel that explains much of what is left.
func (e *experiment) effects(s signal) map[*channel]effect {
	columns := slices.Clone(s.background)
	for _, c := range e.channels {
		for lag := 0; lag < 2 && c.zone == s.zone && slices.ContainsFunc(c.base, func(base float64) bool { return base > 0 }); lag++ {
			columns = append(columns, e.column(func(block int) float64 { return c.base[block-lag] * s.push(c, block-lag) }))
		}
	}
	first := len(columns)
	var chosen []*channel
	choose := func(c *channel) {
		for lag := range lags {
			columns = append(columns, e.regressor(s, c, lag))
		}
		chosen = append(chosen, c)
	}
	for _, c := range e.channels {
		if c.zone == s.zone {
			choose(c)
		}
	}
	fitted := regress(columns, s.change)
	for range mostOthers {
		best := e.likeliest(s, fitted.residuals, chosen)
		if best == nil {
			break
		}
		choose(best)
		fitted = regress(columns, s.change)
	}
	found := map[*channel]effect{}
	for i, c := range chosen {
		for lag := 0; lag < lags && math.Abs(found[c].evidence) < ownEvidence; lag++ {
			at := first + i*lags + lag
			if lag == 0 || fitted.evidence[at] > found[c].evidence || fitted.evidence[at] < -otherEvidence && found[c].evidence < 1 {
				found[c] = effect{fitted.coefficients[at], fitted.evidence[at], lag}
			}
		}
	}
	return found
}

// likeliest returns the channel that goes best with the residuals, or nil if none does by more than chance.
func (e *experiment) likeliest(s signal, residuals []float64, chosen []*channel) (best *channel) {
	strongest := 4 / math.Sqrt(float64(len(residuals)))
	for _, c := range e.channels {
		for lag := 0; lag < lags-1 && !slices.Contains(chosen, c); lag++ {
			if r := math.Abs(stat.Correlation(e.regressor(s, c, lag), residuals, nil)); r > strongest {
				best, strongest = c, r
			}
		}
	}
	return best
}
