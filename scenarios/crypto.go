package scenarios

import (
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// Encryption groups the tables that say how and where the controller is evaluated.
type Encryption struct {
	Crypto Crypto `toml:"crypto" needs:"controller.kind=grhdp,plan,mpc,linear" doc:"How sent measurements are encrypted."`
	Cloud  Cloud  `toml:"cloud" doc:"Where the encrypted controller runs, and what the building does without it."`
}

// Crypto is the table [crypto].
type Crypto struct {
	Circuit     string `toml:"circuit" default:"expanded" oneof:"expanded,layered,none" doc:"The CKKS circuit that evaluates the controller. expanded is the fast one, for the adaptive and the per-zone actor. layered is the paper's design, for any actor. none sends plaintext."`
	RingDegree  int    `toml:"ring_degree" range:"0..32768" needs:"circuit=chosen" doc:"N for the layered circuit, or with allow_unsafe for the linear one. 0 derives it, and modulus_bits, from the actor."`
	ModulusBits []int  `toml:"modulus_bits" range:"16..60" needs:"circuit=chosen" doc:"The size of each prime, in SEAL's order: eight for the layered circuit, and one for the linear. It goes with ring_degree."`
	AllowUnsafe bool   `toml:"allow_unsafe,omitempty" doc:"Takes a ring_degree and modulus_bits that are insecure or imprecise, and applies every answer however wrong. It is for experiments, and the record says that the run was not secure."`

	Training EncryptedTraining `toml:"training" doc:"Under bridge train --encrypted, the privacy bound, and the keys that replace their namesakes in training.actor."`
}

// EncryptedTraining is the table [crypto.training].
type EncryptedTraining struct {
	Updates        int     `toml:"updates" default:"150" range:"1..100000000" doc:"Optimiser steps for each network."`
	BatchSize      int     `toml:"batch_size" default:"256" range:"256..65536" doc:"Room for transitions in each update. With noise, about four fifths of it is used."`
	Rate           float64 `toml:"rate" default:"0.002" range:">0..1" doc:"The actor's learning rate."`
	CriticRate     float64 `toml:"critic_rate" default:"0.02" range:">0..1" doc:"The critics' learning rate."`
	FrozenFraction float64 `toml:"frozen_fraction" default:"0.15" range:"0..0.9" doc:"The share of the updates, at the start, in which only the critics learn."`
	Epsilon        float64 `toml:"epsilon" default:"1" range:"0..1000" doc:"The bound (ε) on what the whole training shows the cloud of any one transition. Smaller is more private, and learns less. 0 adds no noise, and there is then no bound. The per-zone and dense layouts learn from nothing, and their default is 3."`
	Delta          float64 `toml:"delta" default:"1e-6" range:">0..0.001" doc:"The chance (δ) that the bound fails. Keep it well below one over the number of transitions."`
	Clip           float64 `toml:"clip" default:"1" range:"0.001..1000" doc:"The length to which one transition's gradient of the first critic is cut. The other two networks get a quarter. The noise grows with it."`
}

// Cloud is the table [cloud].
type Cloud struct {
	URL       string  `toml:"url" needs:"controller.kind=grhdp,plan,mpc,linear" doc:"A bridge cloud service: wss://HOST:PORT, or ws:// on this machine. Empty uses the embedded cloud. --cloud sets it."`
	TokenFile string  `toml:"token_file" path:"true" needs:"cloud=remote" doc:"A file that holds the service's token. Empty takes it from the environment variable HVACBRIDGE_CLOUD_TOKEN."`
	Model     string  `toml:"model" default:"own" oneof:"own,provider" needs:"controller.kind=grhdp,plan,mpc,linear" doc:"own has the cloud evaluate controller.model, and checks each answer. provider takes whichever actor of that layout the cloud serves, and cannot check it."`
	CAFile    string  `toml:"ca_file" path:"true" needs:"cloud=remote" doc:"PEM certificates to trust in place of the system's, for a service with a private certificate."`
	DeadlineS float64 `toml:"deadline_s" default:"30" range:"0.05..86400" needs:"cloud=remote" doc:"How long to reconnect and resend, in real time, before on_failure applies."`
	OnFailure string  `toml:"on_failure" default:"stop" oneof:"stop,hold,pi,actor" needs:"cloud=remote,simulated" doc:"For a cloud that does not answer, or answers wrongly. stop ends the run with the cause. hold keeps the last flows, and is the default for the losses of a [network]. pi runs that controller at the building and actor its own actor or mpc, on plaintext, until the cloud answers again."`
}

// Provided reports whether the actor is the provider's, and not the building's.
func (c Cloud) Provided() bool { return c.Model == "provider" }

func (s *Scenario) checkEncryption() error {
	switch keys := s.Crypto; {
	case keys.RingDegree == 0 && len(keys.ModulusBits) > 0:
		return settings.Errorf("crypto.modulus_bits", "it goes with crypto.ring_degree; give both or neither")
	case keys.RingDegree != 0 && len(keys.ModulusBits) == 0:
		return settings.Errorf("crypto.ring_degree", "it goes with crypto.modulus_bits; give both or neither")
	case keys.AllowUnsafe && s.Cloud.URL != "":
		return settings.Errorf("crypto.allow_unsafe", "it is for the embedded cloud alone; leave out cloud.url")
	case s.Controller.isLinear() && s.Cloud.OnFailure == "actor":
		return settings.Errorf("cloud.on_failure", "a linear controller has one state, which only the cloud's answers move; use hold or pi")
	case keys.RingDegree != 0 && keys.Circuit == "expanded" && !s.Controller.multiplies():
		return settings.Errorf("crypto.ring_degree",
			"the expanded circuit has fixed parameters; leave it out, or set crypto.circuit to layered")
	case keys.RingDegree != 0 && keys.Circuit == "expanded" && !keys.AllowUnsafe:
		return settings.Errorf("crypto.ring_degree",
			"the linear circuit has fixed parameters; leave it out, or set crypto.allow_unsafe for an experiment")
	case s.Cloud.Provided() && (!s.Controller.isActor() || keys.Circuit != "expanded"):
		return settings.Errorf("cloud.model",
			"a provider serves the grhdp actor on the expanded circuit, and this is %s on %s", s.Controller.Kind, keys.Circuit)
	case s.Cloud.URL == "":
		return nil
	case keys.Circuit == "none":
		return settings.Errorf("cloud.url", "a cloud takes no plaintext, and crypto.circuit is none; leave out one of them")
	case !s.Controller.isActor() && !s.Controller.multiplies():
		return settings.Errorf("cloud.url",
			"a cloud serves the grhdp actor, plan, mpc and linear, and controller.kind is %s; leave out one of them", s.Controller.Kind)
	}
	if err := socket.CheckCloudURL(s.Cloud.URL); err != nil {
		return settings.Errorf("cloud.url", "%v", err)
	}
	return nil
}
