package privacy

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
)

// Summer computes on ciphertext.
type Summer interface {
	// Sum returns the sum of the transitions' gradients, each times its weight. It must not be released as it is.
	Sum(ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition,
		weights []float64) ([]float64, error)
}

// Gradients is a [grhdp.Gradients] and a [grhdp.Drawer] whose releases stay within a budget.
//
// The building works out each transition's gradient itself, for its length. It thereby knows
// what the cloud's sum must be, so the bound does not rest on the cloud's honesty.
type Gradients struct {
	// Gradients takes the steps. If it is a [Summer] it also adds up the gradients.
	grhdp.Gradients
	Budget *Budget
	// Planned is about how many transitions there will be to draw from. The noise shows it to
	// the cloud, so it must not follow from the measurements.
	Planned int
	// Random gives the draws and the noise. The bound holds only if it is secret.
	Random *rand.Rand

	// room is what a batch holds.
	room int
}

// clipShares turn the limit's clip into that of each network. The second critic's errors, and the actor's, are smaller.
var clipShares = [...]float64{grhdp.GoalCritic: 1, grhdp.ValueCritic: 0.25, grhdp.Actor: 0.25}

// slack is how far, in clips, the sum that is released from may lie from the building's own.
// One transition can therefore move it by 1 + 2·slack clips.
const slack = 0.025

// MeanBatch is the size that batches are planned to have: three standard deviations below the room,
// so that nearly all fit. Each sum is divided by it, since a true count would show in the released numbers' spacing.
func MeanBatch(room int) float64 { return max(1, float64(room)-3*math.Sqrt(float64(room))) }

// Draw implements [grhdp.Drawer].
func (g *Gradients) Draw(replay []grhdp.Transition, size int, _ *rand.Rand) (picks []int, due bool, err error) {
	due, err = g.Budget.begin(min(1, MeanBatch(size)/float64(g.Planned)))
	if !due {
		return nil, false, err
	}
	for i := range replay {
		if g.Random.Float64() < g.Budget.Share {
			picks = append(picks, i)
		}
	}
	g.room = size
	return picks, true, nil
}

// Gradient implements [grhdp.Gradients], once for each network on the batch of the last Draw.
func (g *Gradients) Gradient(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition,
) ([]float64, error) {
	clip := g.Budget.Clip * clipShares[of]
	// The transitions that do not fit are added here, since a second pass would show the batch's size.
	fit := min(len(batch), g.room)
	sum, weights := grhdp.ClippedSum(networks, of, batch[:fit], clip)
	if cloud, ok := g.Gradients.(Summer); ok {
		theirs, err := cloud.Sum(ctx, networks, of, batch[:fit], weights)
		if err != nil {
			return nil, err
		}
		if floats.Distance(theirs, sum, 2) <= slack*clip {
			sum = theirs
		}
	}
	rest, _ := grhdp.ClippedSum(networks, of, batch[fit:], clip)
	floats.Add(sum, rest)

	deviation := Deviation(g.Budget.Noise, clip)
	// A coarse grid wipes out the last bits, in which floating-point noise is not Gaussian.
	grid := math.Exp2(math.Floor(math.Log2(deviation / 8)))
	for i, exact := range sum {
		sum[i] = grid * math.Round((exact+deviation*normal(g.Random))/grid) / MeanBatch(g.room)
	}
	return sum, ctx.Err()
}

// Deviation returns that of the noise on each number of a sum, for a noise multiplier. The
// three sums of an update count as one, of three times the squared length.
func Deviation(multiplier, clip float64) float64 {
	return multiplier * math.Sqrt(float64(len(clipShares))) * (1 + 2*slack) * clip
}

// normal is the Box–Muller transform. The standard library's has only 32 bits to a draw.
func normal(random *rand.Rand) float64 {
	return math.Sqrt(-2*math.Log(1-random.Float64())) * math.Cos(2*math.Pi*random.Float64())
}
