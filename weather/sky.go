package weather

import "math"

const (
	kelvin          = 273.15
	stefanBoltzmann = 5.670374e-8 // W/m²K⁴
)

// sunlight is the pair of irradiances from which all others follow.
type sunlight struct{ directNormal, diffuse float64 }

// clearSky is the ASHRAE optical depth model, with the depths of a dry inland
// summer. They give a Fresno July its typical global irradiation.
func clearSky(sun Sun) sunlight {
	const (
		beamDepth       = 0.38
		diffuseDepth    = 2.38
		beamExponent    = 1.454 - 0.406*beamDepth - 0.268*diffuseDepth + 0.021*beamDepth*diffuseDepth
		diffuseExponent = 0.507 + 0.205*beamDepth - 0.080*diffuseDepth - 0.190*beamDepth*diffuseDepth
	)
	if sun.Up <= 0 {
		return sunlight{}
	}
	logAirMass := math.Log(sun.airMass())
	return sunlight{
		directNormal: sun.Extraterrestrial * math.Exp(-beamDepth*math.Exp(beamExponent*logAirMass)),
		diffuse:      sun.Extraterrestrial * math.Exp(-diffuseDepth*math.Exp(diffuseExponent*logAirMass)),
	}
}

// skyTemp estimates the temperature of a black sky that radiates as the real one
// does. cloud is the opaque cover in tenths. It and dewPoint may be NaN.
func skyTemp(dryBulb, dewPoint, cloud float64) float64 {
	air := dryBulb + kelvin
	emissivity := 9.365e-6 * air * air // Swinbank 1963
	if !math.IsNaN(dewPoint) {
		emissivity = 0.787 + 0.764*math.Log((min(dewPoint, dryBulb)+kelvin)/273) // Clark and Allen 1978
	}
	if cloud > 0 {
		emissivity *= 1 + cloud*(0.0224+cloud*(-0.0035+cloud*0.00028)) // Walton 1983
	}
	return air*math.Sqrt(math.Sqrt(min(emissivity, 1))) - kelvin
}

// diffuseShare is the part of the global irradiance that comes from the sky, by how
// much of the sunlight above the atmosphere arrives (Erbs, Klein and Duffie 1982).
func diffuseShare(clearness float64) float64 {
	switch k := clearness; {
	case k <= 0.22:
		return 1 - 0.09*k
	case k <= 0.8:
		return 0.9511 + k*(-0.1604+k*(4.388+k*(-16.638+k*12.336)))
	default:
		return 0.165
	}
}

// dewPointOf follows the Magnus formula, for a relative humidity in per cent.
func dewPointOf(dryBulb, humidity float64) float64 {
	if !(humidity > 0 && humidity <= 110) {
		return math.NaN()
	}
	gamma := math.Log(humidity/100) + 17.62*dryBulb/(243.12+dryBulb)
	return 243.12 * gamma / (17.62 - gamma)
}
