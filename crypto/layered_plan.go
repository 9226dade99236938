package crypto

import (
	"errors"
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
)

// Parameters are CKKS parameters as SEAL and TenSEAL write them. The zero value
// asks for parameters derived from the network.
type Parameters struct {
	// RingDegree is N, a power of two.
	RingDegree int
	// ModulusBits holds the size of each prime: the one that holds the last product,
	// one for each rescaling, and the special prime for key switching.
	ModulusBits []int
}

// ErrParameters marks chosen [Parameters] that are insecure, too shallow or too imprecise.
var ErrParameters = errors.New("unusable CKKS parameters")

// The circuit has seven multiplications in a row: one for the hidden weights and
// three for each quintic, with the output weights on the first quintic's lone factor.
// The last is not rescaled. These are the levels on the way.
const (
	inputLevel  = 6
	hiddenLevel = 5 // the hidden units' weighted sums
	sumLevel    = 3 // their activations times the output weights
	logitLevel  = 2
)

const (
	// layeredError is the largest error allowed, at errorDeviations of the noise.
	layeredError    = 1e-3
	errorDeviations = 5

	minPrimeBits, maxPrimeBits = 16, 60
	minDegree, maxDegree       = 256, 32768
)

// layout places a network on the slots. Slot (lane·copies + copy)·units + unit
// serves one hidden unit of one copy. Its lane is an input in the first layer and
// an output in the second, so that each layer is one product and one sum.
type layout struct {
	lanes, copies, units int // powers of two
	// A network too large for one ciphertext is split into groups of hidden units,
	// and its copies into batches.
	groups, batches int
}

func newLayout(network Network, slots int) (layout, bool) {
	hidden := len(network.Hidden.Rows)
	l := layout{lanes: span.PowerOfTwo(max(network.Hidden.inputs(), len(network.Output.Rows)))}
	if l.lanes > slots {
		return layout{}, false
	}
	l.units = min(span.PowerOfTwo(hidden), slots/l.lanes)
	l.copies = min(span.PowerOfTwo(network.Copies), slots/l.lanes/l.units)
	l.groups, l.batches = span.Count(hidden, l.units), span.Count(network.Copies, l.copies)
	return l, true
}

func (l layout) period() int { return l.lanes * l.copies * l.units }

// fill returns one period of slots.
func (l layout) fill(value func(lane, vector, unit int) float64) []float64 {
	slots := make([]float64, l.period())
	l.fillInto(slots, value)
	return slots
}

func (l layout) fillInto(slots []float64, value func(lane, vector, unit int) float64) {
	for slot := range slots {
		slots[slot] = value(slot/l.units/l.copies, slot/l.units%l.copies, slot%l.units)
	}
}

// lastQuintic plans a quintic whose product stays in the first prime. An output
// within ±2 has coefficients within ±2, so a quarter of that prime cannot wrap.
func lastQuintic(q []uint64) ckks.QuinticScales {
	product := float64(q[0]) / 4
	return ckks.PlanQuintic(q[:3], math.Sqrt(product), product)
}

// layeredPlan is everything about a layered circuit that follows from its size.
type layeredPlan struct {
	layout
	degree                  int
	primes                  []uint64 // Q, then P
	inputScale, weightScale float64
	hidden, output          ckks.QuinticScales
	// unsafe tells that the security table was not asked.
	unsafe bool
}

func newLayeredPlan(l layout, degree int, primes []uint64) layeredPlan {
	plan := layeredPlan{layout: l, degree: degree, primes: primes, output: lastQuintic(primes)}
	plan.hidden = ckks.PlanQuintic(primes[:hiddenLevel+1], float64(primes[hiddenLevel-1]),
		plan.output.Input*float64(primes[sumLevel]))
	// The two factors of the first product share its scale in step with their noise.
	product := plan.hidden.Input * float64(primes[inputLevel])
	fresh, rounding := plan.freshNoise()/math.Sqrt(plan.replicas()), plan.roundingNoise()*math.Sqrt(float64(l.lanes))
	plan.inputScale = math.Sqrt(product * fresh / rounding)
	plan.weightScale = product / plan.inputScale
	return plan
}

// digitBits lets two primes share a digit that is about as long as the first prime.
func (p layeredPlan) digitBits() float64 { return security.ModulusBits(p.primes[:1]...) + 2 }

// result keeps as many bits as a rescaled ciphertext would have.
func (p layeredPlan) result() ckks.Result {
	return ckks.Result{Period: p.period(), Bits: int(security.ModulusBits(p.primes[:1]...)/2) + 2}
}

func (p layeredPlan) replicas() float64 { return float64(p.degree / 2 / p.period()) }

// The deviation, in a slot's real part, of an encryption and of a plaintext's rounding.
func (p layeredPlan) freshNoise() float64    { return 3.2 * math.Sqrt(float64(p.degree)/2) }
func (p layeredPlan) roundingNoise() float64 { return math.Sqrt(float64(p.period()) / 12) }

// estimatedError adds up the noise of each step, times the most that the rest of a
// network of tanh and sigmoid can amplify it. Tests compare it with measured errors.
func (p layeredPlan) estimatedError() float64 {
	const hiddenGain, outputGain = 3.4, 1.3
	n, lanes, units := float64(p.degree), math.Sqrt(float64(p.lanes)), math.Sqrt(float64(p.units*p.groups))
	q, rescale, digit := p.primes[:inputLevel+1], n/6, 0.0
	for _, primes := range ckks.GroupDigits(q, p.digitBits()) {
		digit = math.Hypot(digit, math.Exp2(security.ModulusBits(q[primes.First:][:primes.Count]...)))
	}
	switching := 3.2 * n * digit / math.Sqrt(24) / float64(p.primes[len(q)])
	// A step that ends at this scale, after dividing by the prime at level.
	step := func(scale float64, level int, summed float64) float64 {
		return math.Hypot(rescale, summed*switching/float64(q[level])) / scale
	}
	averaged := norm(
		hiddenGain*p.freshNoise()/p.inputScale, hiddenGain*step(p.hidden.Input, inputLevel, lanes),
		1.6*step(p.hidden.Square, hiddenLevel, 1), 2*step(p.hidden.Quartic, hiddenLevel-1, 1),
		1.5*outputGain*units*rescale/p.hidden.Lone,
		outputGain*step(p.output.Input, sumLevel, 1.5*units), 0.6*step(p.output.Square, logitLevel, 1),
		0.8*step(p.output.Quartic, logitLevel-1, 1),
		1.5*rescale/p.output.Lone, switching/p.output.Product, math.Ldexp(4*rescale, -p.result().Bits),
	)
	// Rounding is the same in every replica, so it does not average out.
	rounding := p.roundingNoise() * norm(hiddenGain*lanes/p.weightScale, outputGain*units/p.hidden.Weights,
		1/p.output.Weights)
	return errorDeviations * math.Hypot(averaged/math.Sqrt(p.replicas()), rounding)
}

func norm(terms ...float64) (total float64) {
	for _, term := range terms {
		total = math.Hypot(total, term)
	}
	return total
}

// usualSizes returns primes of one shape, from the smallest to the most precise.
func usualSizes(l layout) (all [][]int) {
	for scale := 20; scale <= 40; scale++ {
		// The lone factor's noise is summed over the hidden units, so it gets more bits.
		lone, first := scale+(span.Log2(l.units*l.groups)+1)/2, min(2*scale+1, maxPrimeBits)
		all = append(all, []int{first, scale, scale, lone, scale, scale, scale - 3, scale + 9})
	}
	return all
}

// fullestSizes fills the 214 bits of degree 8192, which lie between two of the usual sizes. Of the
// ways to share them out near those, it has the least estimated error for an 8-16-4 network.
var fullestSizes = []int{46, 22, 22, 26, 23, 24, 20, 31}

// deriveLayeredPlan returns the smallest secure parameters that are precise enough.
func deriveLayeredPlan(network Network) (layeredPlan, error) {
	return smallestPlan(network, security.Secure, fullestSizes)
}

func firstReleasePlan(network Network) (layeredPlan, error) {
	return smallestPlan(network, func(degree int, bits float64) bool { return security.Check(degree, bits) == nil })
}

func smallestPlan(
	network Network, secure func(degree int, bits float64) bool, otherSizes ...[]int,
) (layeredPlan, error) {
	for degree := 8192; degree <= 32768; degree *= 2 {
		l, fits := newLayout(network, degree/2)
		if !fits {
			continue
		}
		for _, family := range [][][]int{usualSizes(l), otherSizes} {
			for _, sizes := range family {
				primes := ckks.ChoosePrimes(2*degree, sizes)
				if !secure(degree, security.ModulusBits(primes...)) {
					break
				}
				if plan := newLayeredPlan(l, degree, primes); plan.estimatedError() <= layeredError {
					return plan, nil
				}
			}
		}
	}
	return layeredPlan{}, fmt.Errorf("no secure parameters hold a network with %d inputs and %d hidden units",
		network.Hidden.inputs(), len(network.Hidden.Rows))
}

func (p Parameters) plan(network Network, unsafe bool) (layeredPlan, error) {
	if p.RingDegree == 0 && len(p.ModulusBits) == 0 {
		return deriveLayeredPlan(network)
	}
	plan, err := p.chosenPlan(network, unsafe)
	if err != nil {
		return layeredPlan{}, fmt.Errorf("%w: %w", ErrParameters, err)
	}
	return plan, nil
}

// checkSizes refuses what the arithmetic cannot do at all, and returns the bits of all primes together.
func (p Parameters) checkSizes() (total int, err error) {
	for _, size := range p.ModulusBits {
		if size < minPrimeBits || size > maxPrimeBits {
			return 0, fmt.Errorf("a prime of %d bits is outside %d to %d", size, minPrimeBits, maxPrimeBits)
		}
		total += size
	}
	if p.RingDegree < minDegree || p.RingDegree > maxDegree || span.PowerOfTwo(p.RingDegree) != p.RingDegree {
		return 0, fmt.Errorf("ring degree %d is not a power of two from %d to %d", p.RingDegree, minDegree, maxDegree)
	}
	return total, nil
}

// chosenPlan checks parameters that a user chose. If unsafe, they need be neither secure nor precise.
func (p Parameters) chosenPlan(network Network, unsafe bool) (layeredPlan, error) {
	total, err := p.checkSizes()
	if err == nil && !unsafe {
		err = security.Check(p.RingDegree, float64(total))
	}
	if err != nil {
		return layeredPlan{}, err
	}
	if rescalings := max(0, len(p.ModulusBits)-2); rescalings != inputLevel {
		verdict := "too shallow"
		if rescalings > inputLevel {
			verdict = "more than the circuit uses"
		}
		return layeredPlan{}, fmt.Errorf("%d primes are %s: they allow %d rescalings, and two layers with quintic activations take %d; give %d primes",
			len(p.ModulusBits), verdict, rescalings, inputLevel, inputLevel+2)
	}
	l, fits := newLayout(network, p.RingDegree/2)
	if !fits {
		return layeredPlan{}, fmt.Errorf("ring degree %d has too few slots for %d inputs",
			p.RingDegree, network.Hidden.inputs())
	}
	plan := newLayeredPlan(l, p.RingDegree, ckks.ChoosePrimes(2*p.RingDegree, p.ModulusBits))
	if plan.unsafe = unsafe; unsafe {
		return plan, nil
	}
	// Where small primes run out, larger ones stand in.
	if err := security.Check(p.RingDegree, security.ModulusBits(plan.primes...)); err != nil {
		return layeredPlan{}, err
	}
	if estimate := plan.estimatedError(); estimate > layeredError {
		return layeredPlan{}, fmt.Errorf("these primes are too small or too uneven: the error could reach %.2g, and %g is allowed",
			estimate, layeredError)
	}
	return plan, nil
}
