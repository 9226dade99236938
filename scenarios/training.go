package scenarios

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// Training is the table [training].
type Training struct {
	KeepController bool            `toml:"keep_controller" doc:"Take the controller from controller.model and train only the trigger."`
	Candidates     int             `toml:"candidates,omitzero" range:"1..100" needs:"training.actor.layout=per-zone,dense" doc:"On the built-in house: train up to this many models, check each on further months, and keep the best. The default is 12 for a per-zone actor whose trigger learns for 6000 days or more, and otherwise 1."`
	Actor          ActorTraining   `toml:"actor" needs:"controller.kind=grhdp" doc:"GrHDP, which trains the actor."`
	Stock          StockTraining   `toml:"stock" needs:"controller.kind=grhdp" doc:"The training that makes the adaptive controller."`
	MPC            MPCTraining     `toml:"mpc" needs:"controller.kind=mpc" doc:"The identification of the linear model of mpc."`
	Trigger        TriggerTraining `toml:"trigger" needs:"controller.kind=grhdp,mpc,pi,constant,external trigger.kind=learned training.actor.layout=per-zone,dense" doc:"REINFORCE, which trains a learned trigger once the controller is frozen. The adaptive controller keeps its own trigger."`
	Table          *Table          `toml:"table" doc:"Describes the log of --from, where that does not explain itself."`
}

// ActorTraining is the table [training.actor].
type ActorTraining struct {
	Layout         string  `toml:"layout" default:"adaptive" oneof:"adaptive,per-zone,dense" doc:"adaptive serves any building, and starts from controller.model. per-zone and dense start from nothing, drive supply air alone and have other defaults. dense is the paper's, and needs the layered circuit."`
	Units          int     `toml:"units" default:"8" range:"1..1024" doc:"The actor's hidden units."`
	CriticUnits    int     `toml:"critic_units" default:"24" range:"1..1024" doc:"Each critic's hidden units."`
	Days           int     `toml:"days" default:"120" range:"2..3660" doc:"Simulated days of exploration. Unless it is set, an encrypted training takes as many as its ε needs."`
	HoldS          int     `toml:"hold_s" default:"4800" range:"1..43200" needs:"training.actor.layout=per-zone,dense" doc:"Not for adaptive, like the other keys on flows and CO2. How long each tried flow is held. Longer holds give a calmer actor that needs fewer sends."`
	NoiseFraction  float64 `toml:"noise_fraction" default:"0.1" range:">0..1" doc:"The standard deviation of the exploration noise, as a fraction of an output's range."`
	Handicap       float64 `toml:"handicap" default:"2" range:"1..10" needs:"training.actor.layout=per-zone,dense" doc:"For half a day at a time, three zones in ten get their flows divided by up to this, unknown to the learner. It stands in for heat waves that the training does not meet. 1 turns it off."`
	CO2Weight      float64 `toml:"co2_weight" default:"1" range:"0..100" needs:"training.actor.layout=per-zone,dense" doc:"The cost of CO2 at its limit, where a temperature at the band's edge costs 1."`
	FlowWeight     float64 `toml:"flow_weight" default:"0.02" range:"0..100" needs:"training.actor.layout=per-zone,dense" doc:"The cost of the largest flow (M in the paper)."`
	GoalDiscount   float64 `toml:"goal_discount" default:"0.5" range:"0..0.99" doc:"The first critic's discount for each hold (α)."`
	ValueDiscount  float64 `toml:"value_discount" default:"0.5" range:"0..0.99" doc:"The second critic's discount for each hold (γ)."`
	Updates        int     `toml:"updates" default:"1000" range:"1..100000000" doc:"Optimiser steps for each network."`
	BatchSize      int     `toml:"batch_size" default:"128" range:"1..65536" doc:"Transitions in each update."`
	Rate           float64 `toml:"rate" default:"0.001" range:">0..1" doc:"The actor's learning rate."`
	CriticRate     float64 `toml:"critic_rate" default:"0.01" range:">0..1" doc:"The critics' learning rate."`
	FrozenFraction float64 `toml:"frozen_fraction" default:"0.2" range:"0..0.9" doc:"The share of the updates, at the start, in which only the critics learn."`
	EnergyWeight   float64 `toml:"energy_weight" default:"1" range:"0..100" needs:"training.actor.layout=adaptive" doc:"For adaptive: above 1 it saves energy at the price of more sends, and below 1 the reverse."`
	CompareDays    int     `toml:"compare_days" default:"14" range:"1..3660" needs:"training.actor.layout=adaptive" doc:"For adaptive on an attached simulator: the days on which the old and the new actor are each scored."`
}

// StockTraining is the table [training.stock].
type StockTraining struct {
	Rounds      int    `toml:"rounds" default:"0" range:"0..10000" doc:"Above 0, bridge train makes a new adaptive model, on generated buildings and not on this one."`
	Buildings   int    `toml:"buildings" default:"64" range:"1..100000" doc:"The new buildings that the actor explores in each round."`
	Generations int    `toml:"generations" default:"12" range:"0..100000" doc:"The steps of the evolution strategy, which then moves the trigger, the rule and the actor together."`
	Answers     string `toml:"answers" default:"learned" oneof:"learned,rule,constant" doc:"The others make baselines that show what learning adds: rule answers only the temperature, the CO2 and the price, and constant only the price."`
}

// MPCTraining is the table [training.mpc].
type MPCTraining struct {
	Days          int     `toml:"days" default:"14" range:"1..3660" doc:"Simulated days under the pi controller with random offsets."`
	BlockS        int     `toml:"block_s" default:"3000" range:"1..43200" doc:"How long each flow is held, in the data and in the plan."`
	NoiseFraction float64 `toml:"noise_fraction" default:"0.15" range:">0..1" doc:"The standard deviation of the offsets, as a fraction of the largest flow."`
}

// TriggerTraining is the table [training.trigger].
type TriggerTraining struct {
	Beta           float64 `toml:"beta" default:"5" range:"0..10000" doc:"The cost of one send (β). A larger one gives fewer sends."`
	TrackingWeight float64 `toml:"tracking_weight" default:"0.1" range:"0..10000" doc:"The cost of each zone's squared distance from its goals, per K² (Q in the paper)."`
	MarginWeight   float64 `toml:"margin_weight" default:"40" range:"0..10000" doc:"The cost of each K, or each 100 ppm, by which a zone is inside a margin. 0 gives the paper's purely quadratic cost."`
	MarginK        float64 `toml:"margin_k" default:"0.35" range:"0..1.5" doc:"The margin before either temperature limit, for a band 3 K wide. It scales with the band."`
	MarginPPM      float64 `toml:"margin_ppm" default:"40" range:"0..10000" doc:"The margin before the CO2 limit."`
	Days           int     `toml:"days" default:"6000" range:"1..1000000" doc:"Simulated days of training."`
	Units          int     `toml:"units" default:"32" range:"1..1024" doc:"Hidden units of the policy and of its baseline."`
	Discount       float64 `toml:"discount" default:"0.9" range:"0..0.999" doc:"The discount for each step."`
	TraceDecay     float64 `toml:"trace_decay" default:"0.9" range:"0..1" doc:"λ of the returns. At 1 they rest on costs alone, and at 0 on the baseline."`
	Rate           float64 `toml:"rate" default:"0.01" range:">0..1" doc:"The learning rate."`
	EntropyBonus   float64 `toml:"entropy_bonus" default:"0.02" range:"0..10" doc:"Keeps the policy trying both decisions early on."`
}

// HoldSteps returns training.actor.hold_s in control steps.
//
// Deprecated: It serves only this module.
func (s *Scenario) HoldSteps() int { return s.Run.stepsIn(s.Training.Actor.HoldS) }

// MPCBlockSteps returns training.mpc.block_s in control steps.
//
// Deprecated: It serves only this module.
func (s *Scenario) MPCBlockSteps() int { return s.Run.stepsIn(s.Training.MPC.BlockS) }

func (r Run) stepsIn(seconds int) int {
	return max(1, int(math.Round(float64(seconds)/float64(r.StepS))))
}

func (s *Scenario) checkTraining() error {
	if keys := s.Training.Trigger; keys.TrackingWeight == 0 && keys.MarginWeight == 0 {
		return settings.Errorf("training.trigger.margin_weight",
			"with tracking_weight also 0, nothing is worth a send; raise one of them")
	}
	return nil
}
