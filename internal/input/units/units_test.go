package units

import (
	"math"
	"testing"
)

var supply = Supply{AirDensity: 1.2, MaxFlow: 0.5, MaxPower: 2000, Volume: 150}

func TestKnownValues(t *testing.T) {
	for _, c := range []struct {
		quantity     Quantity
		name         string
		theirs, ours float64
	}{
		{Power, "kJ/hr", 3600, 1000},
		{Power, "kW", 1.5, 1500},
		{Power, "BTU/hr", 12000, 3516.853},
		{Power, "%", 25, 500},
		{Flow, "1/h", 2, 0.1},
		{Speed, "km/h", 18, 5},
		{Speed, "knots", 10, 5.14444},
		{Speed, "mph", 10, 4.4704},
		{Irradiance, "kJ/hr.m²", 3600, 1000},
		{Irradiance, "Btu/h.ft2", 100, 315.4591},
		{Irradiation, "MJ/m²", 3.6, 1000},
		{Irradiation, "J/cm2", 36, 100},
		{Share, "oktas", 4, 50},
	} {
		unit, err := Parse(c.quantity, c.name, supply)
		if err != nil {
			t.Fatal(err)
		}
		if ours := unit.Ours(c.theirs); math.Abs(ours/c.ours-1) > 1e-5 {
			t.Errorf("%g %s is %g of ours, want %g", c.theirs, c.name, ours, c.ours)
		}
	}
}
