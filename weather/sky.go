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

// skyTemp returns the temperature of a black sky that radiates as the real one
// does. It uses the best of what is known; unknown arguments are NaN. Infrared is
// on the horizontal in W/m², and cloud is the opaque cover in tenths.
func skyTemp(dryBulb, infrared, dewPoint, cloud float64) float64 {
	if infrared > 0 {
		return math.Sqrt(math.Sqrt(infrared/stefanBoltzmann)) - kelvin
	}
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
