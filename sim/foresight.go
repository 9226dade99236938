package sim

import (
	"time"

	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
)

// Foresight is what is known in advance of prices and weather, as [Schedule] is for bands. It is no part of a plant.
// Each method tells what is expected now of a later instant. That is the true value where the two are one,
// and NaN where nothing is known.
type Foresight interface {
	// Price is that of a kWh of electricity.
	Price(now, at time.Time) float64
	// OutdoorTemp is in °C, and Sunlight is all that falls on level ground, in W/m².
	OutdoorTemp(now, at time.Time) float64
	Sunlight(now, at time.Time) float64
}

// Circumstances is what a controller or a trigger may know besides its readings. It must not keep or change any of it.
type Circumstances struct {
	// Ahead is nil where nothing is known in advance.
	Ahead Foresight
	// These are the plant's, as in an [Observation]. Electric may be an estimate.
	Occupants, Humidity []float64
	Meters              Meters
	Observed            []Named
	// DearPositions holds where in its band each zone has stood in the peak-price hours of the last days, from -1 to 1.
	// FuelShare is fuel's part in what heating has lately taken. Both need set points and a tariff.
	DearPositions []float64
	FuelShare     float64
	// Planning is nil unless controller.kind is "plan". It is of use only within this module.
	Planning programme.Source
}
