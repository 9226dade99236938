package reference

import "math"

const (
	kelvin          = 273.15
	stefanBoltzmann = 5.670374e-8 // W/m²K⁴
	airDensity      = 1.2         // kg/m³

)

// buoyancy gives a face's natural convection by Walton's (1983) correlations: a
// factor times the cube root of the temperature difference. The factor is larger
// where the air that the face warms or cools can move away.
type buoyancy struct{ whenWarmer, whenCooler float64 }

// newBuoyancy takes the upward part of the face's normal.
func newBuoyancy(up float64) buoyancy {
	free, trapped := 9.482/(7.238-math.Abs(up)), 1.810/(1.382+math.Abs(up))
	if up > 0 {
		return buoyancy{whenWarmer: free, whenCooler: trapped}
	}
	return buoyancy{whenWarmer: trapped, whenCooler: free}
}

// coefficient returns W/m²K for a face that is excess kelvins warmer than the air.
func (b buoyancy) coefficient(excess float64) float64 {
	if excess > 0 {
		return b.whenWarmer * cubeRoot(excess)
	}
	return b.whenCooler * cubeRoot(-excess)
}

const (
	cubeRootsPerKelvin = 16
	// Below this difference, in K, convection stops falling: air is never quite still.
	stillAir = 0.01
)

var cubeRoots = func() (table [1024]float64) {
	for i := range table {
		table[i] = math.Cbrt(max(stillAir, float64(i)/cubeRootsPerKelvin))
	}
	return table
}()

// cubeRoot interpolates a table, since math.Cbrt would take a third of a step's
// time. It holds its value from 64 K on.
func cubeRoot(x float64) float64 {
	position := x * cubeRootsPerKelvin
	if !(position < float64(len(cubeRoots)-1)) {
		return cubeRoots[len(cubeRoots)-1]
	}
	i := int(position)
	return cubeRoots[i] + (position-float64(i))*(cubeRoots[i+1]-cubeRoots[i])
}

// The DOE-2 model scales the wind's effect on glass by a surface's roughness.
const (
	glassRoughness  = 1.0
	opaqueRoughness = 1.67 // brick, stucco, siding
)

// windConvection returns the forced coefficient on glass, in W/m²K: the mean of the
// windward and leeward MoWiTT fits (Yazdanian and Klems 1994), for the wind 2 m
// above open ground.
func windConvection(windAt10m float64) float64 {
	if windAt10m <= 0 {
		return 0
	}
	const profile = 0.8 // (2 m / 10 m)^0.14
	logWind := math.Log(profile * windAt10m)
	return (3.26*math.Exp(0.89*logWind) + 3.55*math.Exp(0.617*logWind)) / 2
}

// blackRadiation returns the exact long-wave coefficient between two black bodies, in W/m²K.
func blackRadiation(temp, other float64) float64 {
	a, b := temp+kelvin, other+kelvin
	return stefanBoltzmann * (a*a + b*b) * (a + b)
}
