package estimate

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The shapes that a response may have: the air's time constant, and the emitter's, in s.
var (
	timeConstants = [...]float64{300, 600, 1200, 2400}
	lags          = [...]float64{0, 720, 1800, 4500, 10800}
)

// usualShape is assumed until the readings favour another.
const usualShape = 2

// A gain stays within these sizes, in K.
const leastGain, mostGain = 0.3, 1000

// response learns how the temperature answers the actuators. For each shape it
// regresses the whitened temperature on the whitened commands, passed through that
// shape, and it goes by the shape that explains the most.
type response struct {
	// powers holds each actuator's full output in W, heating positive. A watt does much
	// the same whatever gives it, so each gain is drawn towards perWatt times its power.
	powers  shares
	perWatt float64
	gains   shares
	// chosen indexes fits, which lists all time constants for each lag.
	chosen int
	fits   []fit

	held shares
	// emitted holds the heater's and the cooler's share behind each lag, and whiteEmitted that of the whitened shares.
	emitted, whiteEmitted [len(lags)][2]float64
	whiteTemp             whitener
	whiteHeld             [len(sim.Actuators)]whitener
	// noise is the mean square of what the chosen shape leaves unexplained.
	noise float64
	// window is the time left to learn from the last step change of a command, in s. A command that
	// moves gently only mirrors the load, and would make its actuator look useless.
	window float64
	// excitation is the information gathered since the last solution, and waited the seconds since then.
	excitation, waited float64
	// waitsForExcitation puts off the next solution even while the gains explain nothing.
	waitsForExcitation bool

	dt, zero, pole float64
	airDecay       [len(timeConstants)]decay
	lagDecay       [len(lags)]decay
}

// fit is the regression for one shape: its regressors x, and the sums of x·xᵀ and x·y.
type fit struct {
	x, moments             shares
	xx, xy, xz, yy, yz, zz float64
}

// square returns vᵀ·Σx·xᵀ·v.
func (f *fit) square(v *shares) float64 {
	return v[0]*(f.xx*v[0]+f.xy*v[1]+f.xz*v[2]) + v[1]*(f.xy*v[0]+f.yy*v[1]+f.yz*v[2]) + v[2]*(f.xz*v[0]+f.yz*v[1]+f.zz*v[2])
}

func newResponse(zone sim.Zone, scale float64) response {
	// Air that is within a few kelvin of the room's does little, in no sure direction.
	lift := zone.SupplyTemp - zone.Comfort.ReferenceTemp
	if math.Abs(lift) < 2 {
		lift = 0
	}
	r := response{
		powers: shares{zone.MaxFlow * sim.AirSpecificHeat * lift, zone.MaxHeat, -zone.MaxCool}, chosen: usualShape,
		noise: 0.01,
	}
	r.fits = make([]fit, len(timeConstants)*len(lags))
	if zone.MaxHeat == 0 && zone.MaxCool == 0 {
		r.fits = r.fits[:len(timeConstants)]
	}
	r.perWatt = scale * firstGain / max(r.largestPower(), 1)
	for a, power := range r.powers {
		r.gains[a] = bounded(r.perWatt*power, power)
	}
	return r
}

func (r *response) largestPower() float64 {
	return max(math.Abs(r.powers[sim.Fan]), r.powers[sim.Heater], -r.powers[sim.Cooler])
}

// bounded keeps a gain's size in range, and its sign that of the actuator's power.
func bounded(gain, power float64) float64 {
	if power == 0 {
		return 0
	}
	sign := math.Copysign(1, power)
	return sign * num.Clamp(sign*gain, leastGain, mostGain)
}

func (r *response) timeConstant() float64 { return timeConstants[r.chosen%len(timeConstants)] }
func (r *response) lag() float64          { return lags[r.chosen/len(timeConstants)] }

// delivered returns the shares that reach the room now.
func (r *response) delivered() shares {
	emitted := r.emitted[r.chosen/len(timeConstants)]
	return shares{r.held[sim.Fan], emitted[0], emitted[1]}
}

func (r *response) effect() float64 {
	emitted := &r.emitted[r.chosen/len(timeConstants)]
	return r.gains[sim.Fan]*r.held[sim.Fan] + r.gains[sim.Heater]*emitted[0] + r.gains[sim.Cooler]*emitted[1]
}

// dot takes pointers, since an array that is passed by value goes through memory.
func dot(a, b *shares) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// restart takes up the readings after a gap, through which the shares were held.
func (r *response) restart(temp float64, held shares) {
	r.held, r.whiteTemp, r.whiteEmitted = held, whitener{in: temp}, [len(lags)][2]float64{}
	for a, share := range held {
		r.whiteHeld[a] = whitener{in: share}
	}
	for i := range r.fits {
		r.fits[i].x = shares{}
	}
}

// advance passes one step's shares through every shape, and returns their mean effect during it.
func (r *response) advance(dt float64, held shares) (effect float64) {
	if dt != r.dt {
		r.dt, r.zero, r.pole = dt, math.Exp(-dt/whitenZero), math.Exp(-dt/whitenPole)
		for i, timeConstant := range timeConstants {
			r.airDecay[i] = decayOf(dt, timeConstant)
		}
		for i, lag := range lags {
			r.lagDecay[i] = decayOf(dt, lag)
		}
	}
	r.window -= dt
	for a, share := range held {
		if math.Abs(r.gains[a]*(share-r.held[a])) > stepChange || math.Abs(share-r.held[a]) > 0.2 {
			r.window = learningWindow
		}
	}
	r.held = held
	var white shares
	for a, share := range held {
		white[a] = r.whiteHeld[a].next(share, r.zero, r.pole)
	}
	for l := range len(r.fits) / len(timeConstants) {
		lag, mean, input := r.lagDecay[l], held, white
		for side := range 2 {
			mean[1+side] = lag.follow(&r.emitted[l][side], held[1+side])
			input[1+side] = lag.follow(&r.whiteEmitted[l][side], white[1+side])
		}
		if l == r.chosen/len(timeConstants) {
			effect = dot(&r.gains, &mean)
		}
		for i, air := range r.airDecay {
			x := &r.fits[l*len(timeConstants)+i].x
			x[0], x[1], x[2] = flush(input[0]+air.left*(x[0]-input[0])), flush(input[1]+air.left*(x[1]-input[1])),
				flush(input[2]+air.left*(x[2]-input[2]))
		}
	}
	return effect
}

// learn takes the reading at the end of the step that advance was given.
func (r *response) learn(dt, temp float64) {
	y, x := r.whiteTemp.next(temp, r.zero, r.pole), &r.fits[r.chosen].x
	residual := y - dot(&r.gains, x)
	r.noise += min(dt/86400, 1) * (min(residual*residual, 25*r.noise) - r.noise + noiseFloor)
	r.waited += dt
	if r.window <= 0 {
		return
	}
	for i := range r.fits {
		f := &r.fits[i]
		x := &f.x
		f.xx, f.xy, f.xz, f.yy, f.yz, f.zz = f.xx+x[0]*x[0], f.xy+x[0]*x[1], f.xz+x[0]*x[2], f.yy+x[1]*x[1],
			f.yz+x[1]*x[2], f.zz+x[2]*x[2]
		f.moments[0], f.moments[1], f.moments[2] = f.moments[0]+x[0]*y, f.moments[1]+x[1]*y, f.moments[2]+x[2]*y
	}
	for a, gain := range r.gains {
		r.excitation += gain * x[a] * gain * x[a]
	}
	// Solving costs ten steps of gathering, so it waits for something to have happened.
	// A gain that is far too low makes the room swing, and counts that as little excitation.
	poorFit := r.noise > poorFitVariance && !r.waitsForExcitation
	if r.excitation > 100*r.noise || (r.excitation > 5*r.noise || poorFit) && r.waited >= 1800 || r.window <= dt {
		r.solve()
	}
}

// solve forgets as much as was just learned, and chooses the shape and the gains anew.
func (r *response) solve() {
	const fortnight = 14 * 86400
	keep := math.Exp(-min(r.excitation/(memory*r.noise), 0.1) - r.waited/fortnight)
	r.excitation, r.waited = 0, 0
	noise := varianceInflation * r.noise
	best, bestScore := r.chosen, math.Inf(-1)
	var bestGains shares
	var bestPerWatt float64
	for i := range r.fits {
		f := &r.fits[i]
		gains, perWatt, score := r.solveFit(f, noise)
		// A shape must be clearly better to replace the present one, and a lag to be accepted.
		score -= lagPenalty * noise * float64(i/len(timeConstants))
		if i == r.chosen {
			score += 2 * noise
		}
		if score > bestScore {
			best, bestScore, bestGains, bestPerWatt = i, score, gains, perWatt
		}
		f.xx, f.xy, f.xz, f.yy, f.yz, f.zz = keep*f.xx, keep*f.xy, keep*f.xz, keep*f.yy, keep*f.yz, keep*f.zz
		f.moments = shares{keep * f.moments[0], keep * f.moments[1], keep * f.moments[2]}
	}
	if bestScore > math.Inf(-1) {
		r.chosen, r.gains, r.perWatt = best, bestGains, bestPerWatt
	}
}

// solveFit is a ridge regression in two stages: one gain for each watt, drawn towards
// the last, and then each actuator's own, drawn towards that. Its score is the sum of
// squares that the gains explain.
func (r *response) solveFit(f *fit, noise float64) (gains shares, perWatt, score float64) {
	ridge := noise / (r.perWatt * r.perWatt)
	perWatt = (dot(&r.powers, &f.moments) + ridge*r.perWatt) / (f.square(&r.powers) + ridge)
	// One solution may change it only so far, since a load can pass for a response.
	largest := max(r.largestPower(), 1)
	perWatt = num.Clamp(num.Clamp(perWatt, r.perWatt/1.5, r.perWatt*3), leastGain/largest, mostGain/largest)

	var ridges, right shares
	for a, power := range r.powers {
		prior := perWatt * power
		ridges[a] = noise / (gainSpread*gainSpread*prior*prior + 1e-12)
		right[a] = f.moments[a] + ridges[a]*prior
	}
	// The symmetric system of three equations, by its cofactors.
	a, d, g := f.xx+ridges[0], f.yy+ridges[1], f.zz+ridges[2]
	cofactors := [3]shares{
		{d*g - f.yz*f.yz, f.xz*f.yz - f.xy*g, f.xy*f.yz - f.xz*d},
		{f.xz*f.yz - f.xy*g, a*g - f.xz*f.xz, f.xy*f.xz - a*f.yz},
		{f.xy*f.yz - f.xz*d, f.xy*f.xz - a*f.yz, a*d - f.xy*f.xy},
	}
	determinant := dot(&shares{a, f.xy, f.xz}, &cofactors[0])
	for a, power := range r.powers {
		gain := dot(&cofactors[a], &right) / determinant
		if power != 0 {
			gains[a] = bounded(power*num.Clamp(gain/power, perWatt/8, perWatt*30), power)
		}
	}
	return gains, perWatt, 2*dot(&gains, &f.moments) - f.square(&gains)
}

// airChangesFromGain is a second estimate for the fan, or 0. A room's surfaces take heat from
// its air about as fast as 14 air changes an hour would, so the fan's gain tells its size.
func (r *response) airChangesFromGain(maxFlow float64) float64 {
	const surfaces = 14
	if r.powers[sim.Fan] == 0 {
		return 0
	}
	return surfaces * r.gains[sim.Fan] * maxFlow * sim.AirSpecificHeat / r.powers[sim.Fan]
}
