package sim

// Setpoints returns a zone's heating and cooling set point as a band. Each that the command lacks is that end of band.
func (c Command) Setpoints(zone int, band Band) Band {
	if zone < len(c.HeatSetpoint) {
		band.Min = c.HeatSetpoint[zone]
	}
	if zone < len(c.CoolSetpoint) {
		band.Max = c.CoolSetpoint[zone]
	}
	return band
}

// Admit returns the set points that may go to a plant, and whether they are those that were asked for.
// One that is absurd gives way to that end of the band, and so do both where they cross.
//
// Heating is valid from -40 to 35 °C and cooling from 10 to 60 °C, and wherever the band itself lies.
func (b Band) Admit(asked Band) (_ Band, valid bool) {
	admitted := asked
	if !(asked.Min >= min(-40, b.Min) && asked.Min <= max(35, b.Min)) {
		admitted.Min = b.Min
	}
	if !(asked.Max >= min(10, b.Max) && asked.Max <= max(60, b.Max)) {
		admitted.Max = b.Max
	}
	if admitted.Min > admitted.Max {
		admitted = b
	}
	return admitted, admitted == asked
}
