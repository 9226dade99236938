package trigger

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/sim"
)

// LearnerConfig holds the hyperparameters of REINFORCE.
type LearnerConfig struct {
	Units       int
	MaxGapSteps int
	// Steps counts the control steps of training, and BatchSteps those of one update.
	Steps, BatchSteps int

	// A step costs SendCost (β in the paper) if it sends, and for each zone:
	//   - TrackingWeight × (e² + (CO2 above 50 ppm below the limit / 100 ppm)² + 0.02 × flow share²),
	//     where e is the temperature error, counted as in a band of ±1.5 K;
	//   - MarginWeight × how far the zone is into the last TempMargin K or CO2Margin ppm
	//     before a limit, or beyond, with 100 ppm counted as 1 K.
	SendCost, TrackingWeight, MarginWeight float64
	TempMargin, CO2Margin                  float64

	// Discount is γ. TraceDecay, λ, trades the bias of the baseline against variance.
	Discount, TraceDecay float64
	// Rate and EntropyBonus both fall to 0 over the training.
	Rate, EntropyBonus float64

	Seed uint64
}

// Learner trains a [Policy] by REINFORCE with a learned baseline, while it serves
// as the trigger of a loop whose controller is frozen. It draws its decisions at
// random. After each step call [Learner.Applied]. JSON saves and restores its progress.
type Learner struct {
	config LearnerConfig
	state  learnerState
	policy *Policy
	// decisions holds the consecutive steps since the last update.
	decisions []decision
	features  []float64
}

type learnerState struct {
	Policy            *nn.Net   `json:"policy"`
	Baseline          *nn.Net   `json:"baseline"`
	PolicyOptimiser   nn.Adam   `json:"policy_optimiser"`
	BaselineOptimiser nn.Adam   `json:"baseline_optimiser"`
	AdvantageScale    float64   `json:"advantage_scale"`
	Steps             int       `json:"steps"`
	Random            *rng.Rand `json:"random"`
}

type decision struct {
	sent, forced bool
	cost         float64
	// advantage is how much more the decision cost, in the long run, than the baseline expected.
	advantage, target float64
}

// NewLearner starts from random weights.
func NewLearner(config LearnerConfig, zones []sim.Zone) (*Learner, error) {
	if min(config.Units, config.MaxGapSteps, config.Steps, config.BatchSteps, len(zones)) < 1 {
		return nil, errors.New("trigger: units, steps and zones must be at least 1")
	}
	state := learnerState{
		Policy:   nn.New(featuresPerZone, config.Units, 1, nn.ReLU),
		Baseline: nn.New(featuresPerZone, config.Units, 1, nn.ReLU),
		Random:   rng.New(config.Seed, "trigger"),
	}
	state.Policy.Randomize(state.Random.Rand, 1, 0.3)
	state.Baseline.Randomize(state.Random.Rand, 1, 0.3)
	// Start by sending about one step in eight, however many zones add their odds.
	state.Policy.OutputRow(0)[config.Units] = -2 - math.Log(float64(len(zones)))
	return &Learner{config: config, state: state, policy: newPolicy(state.Policy, zones, config.MaxGapSteps)}, nil
}

// Weights returns the policy as it now stands.
func (l *Learner) Weights() PolicyWeights {
	hidden, output := l.state.Policy.Rows()
	return PolicyWeights{hidden, output}
}

// StepsLeft counts the steps of training still needed.
func (l *Learner) StepsLeft() int { return max(0, l.config.Steps-l.state.Steps) }

// Send charges the last decision with the air that followed it, and draws the next.
func (l *Learner) Send(state State) bool {
	first := len(l.features)
	l.features = appendFeatures(l.features, l.policy.zones, state)
	if last := len(l.decisions) - 1; last >= 0 {
		l.decisions[last].cost += l.discomfort(state.Air)
	}
	if len(l.decisions) >= l.config.BatchSteps {
		l.update()
		l.decisions, l.features, first = l.decisions[:0], slices.Delete(l.features, 0, first), 0
	}
	next := decision{forced: state.StepsSinceSend >= l.config.MaxGapSteps}
	next.sent = next.forced || l.state.Random.Float64() < nn.Logistic(l.policy.logit(l.features[first:]))
	if next.sent {
		next.cost = l.config.SendCost
	}
	l.decisions = append(l.decisions, next)
	l.state.Steps++
	return next.sent
}

// Applied charges the last decision with the flows of its step.
func (l *Learner) Applied(flows []float64) {
	const flowWeight = 0.02
	if last := len(l.decisions) - 1; last >= 0 {
		for i, zone := range l.policy.zones {
			share := flows[i] / zone.MaxFlow
			l.decisions[last].cost += l.config.TrackingWeight * flowWeight * share * share
		}
	}
}

// Interrupt tells that the next state does not follow from the last, because a
// simulation has ended. The decisions whose outcome is known are learned from.
func (l *Learner) Interrupt() {
	if len(l.decisions) > minibatches {
		l.decisions = l.decisions[:len(l.decisions)-1]
		l.update()
	}
	l.decisions, l.features = l.decisions[:0], l.features[:0]
}

func (l *Learner) discomfort(air []sim.Air) (cost float64) {
	// A zone that no flow can save must not drown out the others.
	const largestExcess = 2
	for i, zone := range l.policy.zones {
		comfort := zone.Comfort
		perK := 3 / (comfort.MaxTemp - comfort.MinTemp)
		tempError := min(math.Abs(air[i].Temp-comfort.ReferenceTemp)*perK, 1.5+largestExcess)
		tempRoom := min(air[i].Temp-comfort.MinTemp, comfort.MaxTemp-air[i].Temp) * perK
		co2Room := (comfort.MaxCO2 - air[i].CO2) / 100
		co2Error := min(max(0, 0.5-co2Room), largestExcess)
		intoMargin := min(max(0, l.config.TempMargin-tempRoom), largestExcess) +
			min(max(0, l.config.CO2Margin/100-co2Room), largestExcess)
		cost += l.config.TrackingWeight*(tempError*tempError+co2Error*co2Error) + l.config.MarginWeight*intoMargin
	}
	return cost
}

// MarshalJSON saves the learner's progress. Decisions since the last update are not part of it.
func (l *Learner) MarshalJSON() ([]byte, error) { return json.Marshal(l.state) }

// UnmarshalJSON restores progress into a learner with the same config and zones.
func (l *Learner) UnmarshalJSON(data []byte) error {
	var saved learnerState
	if err := json.Unmarshal(data, &saved); err != nil {
		return err
	}
	if saved.Random == nil || !l.state.Policy.SameShape(saved.Policy) || !l.state.Baseline.SameShape(saved.Baseline) {
		return errors.New("the saved trigger does not fit these settings")
	}
	l.state, l.policy = saved, newPolicy(saved.Policy, l.policy.zones, l.config.MaxGapSteps)
	l.decisions, l.features = nil, nil
	return nil
}
