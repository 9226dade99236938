package scenarios

// Construction is one table of [constructions].
type Construction struct {
	OuterAbsorptance float64 `toml:"outer_absorptance" default:"0.6" range:"0..1" doc:"The share of sunlight that the outer face absorbs."`
	InnerAbsorptance float64 `toml:"inner_absorptance" default:"0.6" range:"0..1" doc:"The share of sunlight that a face in a room absorbs."`
	Emissivity       float64 `toml:"emissivity" default:"0.9" range:"0.01..1" doc:"The long-wave emissivity of both faces."`
	Layers           []Layer `toml:"layers" doc:"The layers, from the outside in, without the air films. Required."`
}

// Layer is one table of a construction's layers.
type Layer struct {
	ThicknessM       float64 `toml:"thickness_m" range:"0.0001..5" doc:"Required."`
	ConductivityWMK  float64 `toml:"conductivity_w_mk" range:"0.001..500" doc:"Required. For an air gap, give its thickness over its resistance."`
	DensityKgM3      float64 `toml:"density_kg_m3" default:"0" range:"0..25000" doc:"0 makes the layer a pure resistance."`
	SpecificHeatJKgK float64 `toml:"specific_heat_j_kgk" default:"1000" range:"100..5000" doc:"In J/kgK, where TRNSYS has kJ/kgK."`
}

// Glazing is one table of [glazings].
type Glazing struct {
	UWM2K float64 `toml:"u_w_m2k" default:"1.8" range:"0.1..7" doc:"The rated U-value, with air films. Unused where panes is above 0."`
	SHGC  float64 `toml:"shgc" default:"0.25" range:"0..0.95" doc:"The rated solar heat gain coefficient. Unused where panes is above 0."`

	Panes               int     `toml:"panes" default:"0" range:"0..4" doc:"Above 0, the window is this many uncoated panes with air between them, as the next five keys describe."`
	PaneThicknessM      float64 `toml:"pane_thickness_m" default:"0.003048" range:"0.0001..0.1" doc:"The thickness of one pane."`
	PaneConductivityWMK float64 `toml:"pane_conductivity_w_mk" default:"1" range:"0.01..10" doc:"The conductivity of the glass."`
	PaneTransmittance   float64 `toml:"pane_transmittance" default:"0.834" range:"0.01..0.99" doc:"One pane's solar transmittance at normal incidence."`
	PaneReflectance     float64 `toml:"pane_reflectance" default:"0.075" range:"0.01..0.9" doc:"One pane's solar reflectance at normal incidence."`
	GapM                float64 `toml:"gap_m" default:"0.012" range:"0.001..0.5" doc:"The air between two panes."`

	Emissivity float64 `toml:"emissivity" default:"0.84" range:"0.01..1" doc:"The long-wave emissivity of the glass."`
}
