// Package programmetest draws programmes, and solves them by a method that shares nothing with ADMM.
package programmetest

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
)

const hours = programme.Hours

// Draw returns a building that is heated or cooled, with rooms from light to heavy and emitters from air to a slab.
func Draw(r *rand.Rand, zones int, withDemand bool) *programme.Programme {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }
	p, first := &programme.Programme{}, r.IntN(24)
	sign, peakPrice, setback := float64(1-2*r.IntN(2)), []float64{1, 1.3, 3}[r.IntN(3)], r.IntN(2) == 0
	daily := func(k int) float64 { return math.Sin(2 * math.Pi * float64(first+k-8) / 24) }
	var usual float64
	for range zones {
		lag, quick, slow, share := between(0.02, 3), between(0.2, 1.5), between(8, 80), between(0.05, 0.4)
		size, load, swing := between(1, 20), between(0.1, 0.6), between(0.3, 2)
		gain, start := between(25, 70)/size, between(0.1, 1.5)
		rise := func(h int) float64 {
			through := func(tau float64) float64 {
				return 1 - (tau*math.Exp(-float64(h)/tau)-lag*math.Exp(-float64(h)/lag))/(tau-lag)
			}
			return gain * (share*through(quick) + (1-share)*through(slow))
		}
		z := &programme.Zone{Penalty: 0.1 / rise(hours) / 0.1}
		for k := range hours {
			hour, price := (first+k)%24, 0.3
			for j := range k + 1 {
				z.Response[k][j] = rise(k-j+1) - rise(k-j)
			}
			z.Free[k] = 22.5 - sign*(1.5-start+load*size*rise(k+1)) + swing*(daily(k)-daily(-1))
			if z.Low[k], z.High[k] = 21, 24; setback && hour > 7 && hour < 20 {
				z.Low[k], z.High[k] = 16, 29
			}
			if hour >= 16 && hour < 21 {
				price *= peakPrice
			}
			z.Least[k], z.Most[k] = -size, size
			z.HeatElectric[k], z.CoolElectric[k] = (1-0.15*daily(k))/3, (1+0.15*daily(k))/3
			z.HeatCost[k], z.CoolCost[k] = price*z.HeatElectric[k], price*z.CoolElectric[k]
		}
		p.Zones, usual = append(p.Zones, z), usual+load*size/3
	}
	if withDemand {
		p.Demand = []programme.Demand{{Rate: 2, Above: 1.5 * usual}, {Rate: 3, Above: usual}}
		for k := range hours {
			hour := (first + k) % 24
			p.Base[k], p.Demand[0].Applies[k], p.Demand[1].Applies[k] = usual*(1+daily(k))/2, true, hour >= 16 && hour < 21
		}
	}
	return p
}

// inequality is Σ weights·x[places] ≤ limit.
type inequality struct {
	places  []int
	weights []float64
	limit   float64
}

func (q *inequality) add(place int, weight float64) {
	q.places, q.weights = append(q.places, place), append(q.weights, weight)
}

func (q *inequality) times(x []float64) (sum float64) {
	for n, place := range q.places {
		sum += q.weights[n] * x[place]
	}
	return sum
}

// Exact returns the cheapest powers of a programme from [Draw], by a primal-dual interior-point method. Its variables
// are each zone's heating, cooling and distance from the band, and then each charge's peak.
func Exact(p *programme.Programme) []programme.Series {
	peaks := 3 * hours * len(p.Zones)
	linear, square := make([]float64, peaks+len(p.Demand)), make([]float64, peaks+len(p.Demand))
	var rules []inequality
	bound := func(place int, sign, limit float64) {
		rules = append(rules, inequality{[]int{place}, []float64{sign}, limit})
	}
	for i, z := range p.Zones {
		heat, cool, outside := 3*hours*i, (3*i+1)*hours, (3*i+2)*hours
		for k := range hours {
			linear[heat+k], linear[cool+k], square[outside+k] = z.HeatCost[k], z.CoolCost[k], z.Penalty
			bound(heat+k, -1, 0)
			bound(cool+k, -1, 0)
			bound(heat+k, 1, z.Most[k])
			bound(cool+k, 1, -z.Least[k])
			for _, side := range [][2]float64{{1, z.High[k]}, {-1, z.Low[k]}} {
				rule := inequality{[]int{outside + k}, []float64{-1}, side[0] * (side[1] - z.Free[k])}
				for j := range k + 1 {
					rule.add(heat+j, side[0]*z.Response[k][j])
					rule.add(cool+j, -side[0]*z.Response[k][j])
				}
				rules = append(rules, rule)
			}
		}
	}
	for n, demand := range p.Demand {
		linear[peaks+n] = demand.Rate
		bound(peaks+n, -1, -demand.Above)
		rules = append(rules, peakRules(p, demand, peaks+n)...)
	}
	x, power := interiorPoint(linear, square, rules), make([]programme.Series, len(p.Zones))
	for i := range power {
		for k := range hours {
			power[i][k] = x[3*hours*i+k] - x[(3*i+1)*hours+k]
		}
	}
	return power
}

func peakRules(p *programme.Programme, demand programme.Demand, peak int) (rules []inequality) {
	for k, applies := range demand.Applies {
		rule := inequality{[]int{peak}, []float64{-1}, -p.Base[k]}
		for i, z := range p.Zones {
			rule.add(3*hours*i+k, z.HeatElectric[k])
			rule.add((3*i+1)*hours+k, z.CoolElectric[k])
		}
		if applies {
			rules = append(rules, rule)
		}
	}
	return rules
}

func interiorPoint(linear, square []float64, rules []inequality) []float64 {
	size, count := len(linear), len(rules)
	x, slack, dual := make([]float64, size), make([]float64, count), make([]float64, count)
	for n := range rules {
		slack[n], dual[n] = 1, 1
	}
	for gap := 1.0; gap > 1e-8; {
		normal, step := mat.NewSymDense(size, nil), make([]float64, size)
		for i := range x {
			normal.SetSym(i, i, square[i])
			step[i] = -linear[i] - square[i]*x[i]
		}
		aim := gap / 5
		for n, rule := range rules {
			for a, i := range rule.places {
				step[i] -= rule.weights[a] * (aim + dual[n]*(rule.times(x)+slack[n]-rule.limit)) / slack[n]
				for b, j := range rule.places[:a+1] {
					normal.SetSym(i, j, normal.At(i, j)+dual[n]/slack[n]*rule.weights[a]*rule.weights[b])
				}
			}
		}
		var factors mat.Cholesky
		if !factors.Factorize(normal) {
			break // It is as near as the arithmetic allows.
		}
		vector := mat.NewVecDense(size, step)
		_ = factors.SolveVecTo(vector, vector) // That only warns of the condition.
		length, slackStep, dualStep := 1.0, make([]float64, count), make([]float64, count)
		for n, rule := range rules {
			slackStep[n] = rule.limit - rule.times(x) - rule.times(step) - slack[n]
			dualStep[n] = (aim-dual[n]*slackStep[n])/slack[n] - dual[n]
			length = min(length, 0.99*slack[n]/max(-slackStep[n], 1e-300), 0.99*dual[n]/max(-dualStep[n], 1e-300))
		}
		for i := range x {
			x[i] += length * step[i]
		}
		gap = 0
		for n := range rules {
			slack[n], dual[n] = slack[n]+length*slackStep[n], dual[n]+length*dualStep[n]
			gap += slack[n] * dual[n] / float64(count)
		}
	}
	return x
}
