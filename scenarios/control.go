package scenarios

// Controller is the table [controller].
type Controller struct {
	Kind                  string   `toml:"kind" default:"grhdp" oneof:"grhdp,plan,mpc,linear,pi,constant,thermostat,external" doc:"plan has the cloud plan the coming day, for the lowest bill. grhdp is the learned actor and mpc the paper's model-based baseline. linear is a controller from encrypt_linear, and such a model chooses it. pi and constant are baselines, and run on plaintext. thermostat acts in the building at every step, with no trigger, and is the baseline for energy. external is your own."`
	Drives                string   `toml:"drives" default:"actuators" oneof:"actuators,setpoints" doc:"What a command is: amounts for each zone's supply air, heater and cooler, or a heating and a cooling set point for its own loops. With setpoints, the default model is builtin:setpoints and the default trigger is prices."`
	Model                 string   `toml:"model" default:"builtin:adaptive" path:"true" needs:"model=used" doc:"The file that bridge train wrote, or builtin:NAME. It holds the controller and the learned trigger. --model sets it."`
	FlowResolutionKgS     float64  `toml:"flow_resolution_kg_s" default:"0.001" range:"0.000000001..1" doc:"The actuators' resolution. Every flow is rounded to it."`
	ExtraMarginK          float64  `toml:"extra_margin_k" default:"0" range:"0..3" needs:"controller.kind=grhdp,external model=format-3" doc:"The adaptive controller aims this much further inside the band. It costs energy, and buys comfort where a send cannot, as under a periodic trigger."`
	ConstantFlowKgS       float64  `toml:"constant_flow_kg_s" default:"0.1" range:"0..1000" needs:"controller.kind=constant controller.drives=actuators" doc:"Each zone's flow under the constant controller."`
	ConstantHeatW         float64  `toml:"constant_heat_w" default:"0" range:"0..100000000" needs:"controller.kind=constant controller.drives=actuators" doc:"Each heater's power under the constant controller."`
	ConstantCoolW         float64  `toml:"constant_cool_w" default:"0" range:"0..100000000" needs:"controller.kind=constant controller.drives=actuators" doc:"Each cooler's power under the constant controller."`
	ConstantHeatSetpointC *float64 `toml:"constant_heat_setpoint_c" range:"-40..35" needs:"controller.kind=constant controller.drives=setpoints" doc:"Each heating set point under the constant controller. The default is the band's lower end."`
	ConstantCoolSetpointC *float64 `toml:"constant_cool_setpoint_c" range:"10..60" needs:"controller.kind=constant controller.drives=setpoints" doc:"Each cooling set point under it. The default is the band's upper end."`
	PI                    PI       `toml:"pi" needs:"controller.kind=pi" doc:"The gains of the pi controller. Its demand is a fraction of the largest flow and cooling power, or below 0 of the largest heating power."`
	MPC                   MPC      `toml:"mpc" needs:"controller.kind=mpc" doc:"The tuning of the mpc controller."`
	Plan                  Plan     `toml:"plan,omitempty" needs:"controller.kind=plan" doc:"The settings of the plan controller."`
	Code
}

// The kinds that come from a model and that a cloud can serve, and the one that needs no trigger.
func (c Controller) isActor() bool  { return c.Kind == "grhdp" }
func (c Controller) isLocal() bool  { return c.Kind == "thermostat" || c.isPlan() && c.Plan.Local }
func (c Controller) isPlan() bool   { return c.Kind == "plan" }
func (c Controller) isMPC() bool    { return c.Kind == "mpc" }
func (c Controller) isLinear() bool { return c.Kind == "linear" }

// multiplies tells the kinds that run on the linear circuit.
func (c Controller) multiplies() bool { return c.isMPC() || c.isLinear() || c.isPlan() }

// MPC is the table [controller.mpc].
type MPC struct {
	HorizonBlocks      int     `toml:"horizon_blocks" default:"2" range:"1..48" needs:"model=linear" doc:"How many blocks of training.mpc.block_s are planned."`
	Iterations         int     `toml:"iterations" default:"5" range:"1..10000" doc:"Fast gradient iterations. Under encryption each is a round trip."`
	TempOffsetFraction float64 `toml:"temp_offset_fraction" default:"0.01" range:"-1..1" needs:"model=linear" doc:"Moves the temperature aimed at from the reference, in half widths of the band."`
	CO2Weight          float64 `toml:"co2_weight" default:"2.9" range:"0.000001..10000" needs:"model=linear" doc:"The cost of 250 ppm above the CO2 threshold, where a temperature at the band's edge costs 1."`
	CO2MarginPPM       float64 `toml:"co2_margin_ppm" default:"280" range:"0..10000" needs:"model=linear" doc:"The CO2 threshold lies this far below the limit."`
	FlowWeight         float64 `toml:"flow_weight" default:"0.19" range:"0.000001..10000" needs:"model=linear" doc:"The cost of the largest flow."`
	ObserverGain       float64 `toml:"observer_gain" default:"0.12" range:"0..1" needs:"model=linear" doc:"The share of a prediction's error that corrects a zone's estimated load."`

	EffectWeight   float64 `toml:"effect_weight" default:"0.25" range:"0..10000" needs:"model=adaptive" doc:"With the adaptive controller, mpc plans on the estimates, and takes iterations and these last three keys alone. This is the cost of heating or cooling by half the band."`
	MoveWeight     float64 `toml:"move_weight" default:"1.5" range:"0..10000" needs:"model=adaptive" doc:"The cost of planning to change that by half the band."`
	CO2AimFraction float64 `toml:"co2_aim_fraction" default:"0.75" range:"0..1" needs:"model=adaptive" doc:"The CO2 to plan for, from 0 outdoors to 1 at the limit."`
}

// PI is the table [controller.pi].
type PI struct {
	BiasFraction       float64 `toml:"bias_fraction" default:"0.163" range:"0..1" doc:"The flow at the reference temperature, before integral action."`
	ProportionalPerK   float64 `toml:"proportional_per_k" default:"0.145" range:"0..100" doc:"Added flow for each K above the reference."`
	IntegralPerKH      float64 `toml:"integral_per_kh" default:"0.0105" range:"0..100" doc:"Added flow for each K·h above the reference."`
	CO2MarginPPM       float64 `toml:"co2_margin_ppm" default:"250" range:"0..10000" doc:"The CO2 override starts this far below the limit. 0 turns it off."`
	CO2AtLimitFraction float64 `toml:"co2_at_limit_fraction" default:"0.39" range:"0..10" doc:"The override's flow at the CO2 limit."`
}

// Trigger is the table [trigger].
type Trigger struct {
	Kind        string  `toml:"kind" default:"learned" oneof:"learned,always,periodic,delta,threshold,prices,plan,external" doc:"learned uses the model's policy. delta sends when a reading has moved far enough from the last one sent. threshold is a fixed rule on the estimates. prices sends before and at a rise of the price. plan sends when the rooms or the forecast have left the plan, and is the default with that controller. external is your own."`
	SendCost    float64 `toml:"send_cost" default:"1" range:"0.1..10" needs:"trigger.kind=learned,threshold,external model=used model=format-3" doc:"The price of a send in energy, for the adaptive controller and its learned trigger. 0.1 comes near a thermostat's energy, and 10 sends about a quarter less often than 1. Slow emitters bring a price above 1 back towards 1. It needs no training."`
	MaxGapSteps int     `toml:"max_gap_steps" default:"288" range:"1..1000000" needs:"trigger.kind=learned,threshold,delta,prices,plan" doc:"learned, threshold, delta, prices and plan send at least once in this many steps (T_s in the paper). The default is a day at any step."`
	PeriodSteps int     `toml:"period_steps" default:"6" range:"1..1000000" needs:"trigger.kind=periodic" doc:"periodic sends once in this many steps."`
	DeltaK      float64 `toml:"delta_k" default:"0.77" range:">0..100" needs:"trigger.kind=delta" doc:"The change of temperature at which delta sends."`
	DeltaPPM    float64 `toml:"delta_ppm" default:"290" range:">0..100000" needs:"trigger.kind=delta" doc:"The change of CO2 at which delta sends."`
	Code
}
