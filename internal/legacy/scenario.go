package legacy

// Scenario is what a scenario or a study means by what it leaves unsaid.
type Scenario struct {
	// Defaults replaces some of today's, or is nil.
	Defaults *Defaults
	// names maps a built-in scenario that has changed to what it was.
	names map[string]string
}

// Defaults holds those of format 1, from before the adaptive actor.
type Defaults struct {
	Format        int
	Model, Layout string
}

// ScenarioOf describes a scenario or a study that states this format. 0 is one that states none.
func ScenarioOf(format int) Scenario {
	if format != 1 {
		return Scenario{}
	}
	return Scenario{
		Defaults: &Defaults{Format: 1, Model: "builtin:fresno-july", Layout: "per-zone"},
		names:    map[string]string{"fresno-july": "per-zone", "private": "per-zone-private"},
	}
}

// Builtin returns the built-in scenario that a name stands for, and any other name as it is.
func (s Scenario) Builtin(name string) string {
	if changed, has := s.names[name]; has {
		return changed
	}
	return name
}

// Checkpoint is how the release that wrote a checkpoint had begun the training. It must go on in the same way.
type Checkpoint struct {
	// OwnDefaults tells that the command which began it had other defaults than today's, so the checkpoint's stand.
	OwnDefaults bool
	// PlainEnergyWeight tells that the costs of its transitions have training.actor.energy_weight as it is.
	PlainEnergyWeight bool
}

// CheckpointOf describes a checkpoint of this format.
func CheckpointOf(format int) Checkpoint { return Checkpoint{format == 1, format == 1} }
