package privacy

import (
	"errors"
	"fmt"
)

// Unit says what the bound is about.
const Unit = "one transition: one zone, from one command to the next (all zones for a dense actor)"

// Limit is what a training may spend, and Clip the longest gradient of one transition.
type Limit struct {
	Epsilon float64 `json:"epsilon"`
	Delta   float64 `json:"delta"`
	Clip    float64 `json:"clip"`
}

// Budget is the account of one training, as its checkpoint holds it.
type Budget struct {
	Limit
	// Allowed counts the updates that the limit pays for, and Begun those that have released anything.
	Allowed int `json:"updates_allowed"`
	Begun   int `json:"updates_begun"`
	// Reserved is saved before Begun reaches it. After a kill, that many count as begun.
	Reserved int `json:"updates_reserved"`
	// Share is a transition's chance to be in an update, and Noise the multiplier. The first update sets them.
	Share float64 `json:"sampling_probability"`
	Noise float64 `json:"noise_multiplier"`
	// Spent is the ε of the reserved updates.
	Spent float64 `json:"epsilon_spent"`
	// Void says why the bound does not hold, or is empty.
	Void string `json:"void,omitempty"`

	spare int
	save  func() error
}

// NewBudget pays for so many updates, and a few more to repeat after an interruption.
// save must store the budget for good before it returns.
func NewBudget(limit Limit, updates int, save func() error) *Budget {
	spare := max(2, updates/25)
	return &Budget{Limit: limit, Allowed: updates + spare, spare: spare, save: save}
}

// Resume takes up a checkpoint's account, which is nil if that training had none.
func (b *Budget) Resume(saved *Budget) error {
	switch {
	case saved == nil:
		b.Void = "the training was begun without noise"
		return nil
	case saved.Limit != b.Limit || saved.Allowed != b.Allowed:
		return fmt.Errorf("it holds an unfinished training with crypto.training.epsilon = %g, delta = %g and clip = %g",
			saved.Epsilon, saved.Delta, saved.Clip)
	case saved.Reserved < 0 || saved.Reserved > b.Allowed ||
		saved.Reserved > 0 && !(saved.Share > 0 && saved.Share <= 1 && saved.Noise >= leastNoise &&
			epsilon(saved.Share, saved.Noise, b.Allowed, b.Delta) <= b.Epsilon*(1+1e-6)):
		return errors.New("its privacy budget does not add up")
	}
	b.Begun, b.Reserved, b.Share, b.Noise, b.Spent = saved.Reserved, saved.Reserved, saved.Share, saved.Noise, saved.Spent
	if saved.Void != "" {
		b.Void = saved.Void
	}
	return nil
}

// Settle gives back what is reserved and unused. It is for when the updates stop.
func (b *Budget) Settle() { b.reserve(b.Begun) }

func (b *Budget) reserve(updates int) {
	b.Reserved, b.Spent = updates, epsilon(b.Share, b.Noise, updates, b.Delta)
}

// begin books an update, and reports false once the budget is used up. share counts at the first alone.
func (b *Budget) begin(share float64) (bool, error) {
	if b.Begun == 0 {
		var possible bool
		b.Share = share
		b.Noise, possible = noiseFor(share, b.Allowed, b.Epsilon, b.Delta)
		if !possible {
			return false, fmt.Errorf("no noise is enough for crypto.training.epsilon = %g at delta = %g; raise one of them",
				b.Epsilon, b.Delta)
		}
	}
	if b.Begun == b.Allowed {
		return false, nil
	}
	if b.Begun == b.Reserved {
		b.reserve(min(b.Begun+b.spare, b.Allowed))
		if err := b.save(); err != nil {
			b.Settle()
			return false, fmt.Errorf("no gradient is released until the privacy budget is saved: %w", err)
		}
	}
	b.Begun++
	return true, nil
}

// Report is what a finished training has spent.
type Report struct {
	// Epsilon is at most the limit's, and Delta is the limit's.
	Epsilon float64 `json:"epsilon_spent"`
	Delta   float64 `json:"delta"`
	Unit    string  `json:"unit"`
	// These three give Epsilon in any accountant for Poisson-sampled Gaussian noise.
	Updates int     `json:"updates"`
	Share   float64 `json:"sampling_probability"`
	Noise   float64 `json:"noise_multiplier"`
	// Void says why the bound does not hold, or is empty.
	Void string `json:"void,omitempty"`
}

// Report returns what has been spent so far.
func (b *Budget) Report() Report {
	return Report{epsilon(b.Share, b.Noise, b.Begun, b.Delta), b.Delta, Unit, b.Begun, b.Share, b.Noise, b.Void}
}
