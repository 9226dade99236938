package trigger

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// minibatches is how many optimiser steps one batch gives. Each decision is used
// once: reusing them without importance weights collapses the policy.
const minibatches = 4

// update learns from the finished decisions. The features hold one state more
// than there are decisions: the one that followed the last.
func (l *Learner) update() {
	l.estimateAdvantages()
	remaining := float64(l.StepsLeft()) / float64(l.config.Steps)
	rate := l.config.Rate * min(1, 2*remaining)
	policyGrad, baselineGrad := make([]float64, len(l.state.Policy.Params)), make([]float64, len(l.state.Baseline.Params))
	passes := l.baselinePasses()
	for offset := range minibatches {
		clear(policyGrad)
		clear(baselineGrad)
		for k := offset; k < len(l.decisions); k += minibatches {
			step, features := l.decisions[k], l.featuresAt(k)
			miss := []float64{l.baseline(passes, features) - step.target}
			for _, pass := range passes {
				l.state.Baseline.Backward(pass, miss, baselineGrad, nil)
			}
			if !step.forced {
				logit := l.policy.logit(features)
				slope := lossSlope(logit, step.sent, step.advantage/l.state.AdvantageScale, l.config.EntropyBonus*remaining)
				l.policy.addGradient(policyGrad, logit, slope)
			}
		}
		l.state.PolicyOptimiser.Step(l.state.Policy.Params, policyGrad, rate)
		l.state.BaselineOptimiser.Step(l.state.Baseline.Params, baselineGrad, rate)
	}
}

// lossSlope returns the derivative by the logit of
// advantage × log P(decision) − entropyBonus × entropy.
func lossSlope(logit float64, sent bool, advantage, entropyBonus float64) float64 {
	chance := nn.Logistic(logit)
	score := -chance
	if sent {
		score++
	}
	return advantage*score + entropyBonus*logit*chance*(1-chance)
}

// estimateAdvantages fills in each decision's λ-return and its advantage.
func (l *Learner) estimateAdvantages() {
	// In this unit a return is of order 1 whatever β and γ are, which suits the baseline.
	unit := 1 + l.config.SendCost + l.config.TrackingWeight
	passes := l.baselinePasses()
	next := l.baseline(passes, l.featuresAt(len(l.decisions)))
	var advantage, squares float64
	for k := len(l.decisions) - 1; k >= 0; k-- {
		step, expected := &l.decisions[k], l.baseline(passes, l.featuresAt(k))
		advantage = step.cost/unit + l.config.Discount*(next+l.config.TraceDecay*advantage) - expected
		step.advantage, step.target, next = advantage, expected+advantage, expected
		squares += advantage * advantage
	}
	// Scaling each batch by its own spread would make the rare costly days count
	// for no more than the calm ones, so the scale is a slow average.
	const memory, floor = 0.95, 1e-9
	spread := math.Sqrt(squares/float64(len(l.decisions))) + floor
	if l.state.AdvantageScale <= 0 {
		l.state.AdvantageScale = spread
	}
	l.state.AdvantageScale = memory*l.state.AdvantageScale + (1-memory)*spread
}

func (l *Learner) featuresAt(step int) []float64 {
	width := featuresPerZone * len(l.policy.zones)
	return l.features[step*width:][:width]
}

func (l *Learner) baselinePasses() []*nn.Pass {
	passes := make([]*nn.Pass, len(l.policy.zones))
	for i := range passes {
		passes[i] = l.state.Baseline.NewPass()
	}
	return passes
}

// baseline returns the expected discounted cost, as a sum over the zones.
func (l *Learner) baseline(passes []*nn.Pass, features []float64) (sum float64) {
	for i, pass := range passes {
		sum += l.state.Baseline.Forward(pass, features[i*featuresPerZone:])[0]
	}
	return sum
}
