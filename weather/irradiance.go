package weather

import "math"

// Plane is the orientation of a flat surface.
type Plane struct{ east, north, up, sinTilt float64 }

// NewPlane returns the plane that faces the compass bearing azimuth. Its tilt is
// 0 for a flat roof, 90 for a wall and 180 for the underside of a floor.
func NewPlane(tilt, azimuth float64) Plane {
	sinTilt, cosTilt := math.Sincos(tilt * radiansPerDegree)
	east, north := math.Sincos(azimuth * radiansPerDegree)
	return Plane{east * sinTilt, north * sinTilt, cosTilt, sinTilt}
}

// SkyView returns the share of the plane's view that is sky; the rest is ground.
func (p Plane) SkyView() float64 {
	return (1 + p.up) / 2
}

// Irradiance is the sunlight that falls on a plane.
type Irradiance struct {
	// Beam comes from the sun and the bright sky just around it.
	Beam float64
	// Diffuse comes from the rest of the sky and from the ground.
	Diffuse float64
	// CosIncidence is the cosine of the beam's angle to the normal; 0 from behind.
	CosIncidence float64
}

// On returns the sunlight on a plane above ground that reflects the share albedo.
func (c *Conditions) On(plane Plane, albedo float64) Irradiance {
	if c.Sun.Up <= 0 {
		return Irradiance{}
	}
	cos := max(0, plane.east*c.Sun.East+plane.north*c.Sun.North+plane.up*c.Sun.Up)
	sky := c.DiffuseHorizontal * max(0, (1-c.circumsolar)*plane.SkyView()+c.horizon*plane.sinTilt)
	ground := albedo * c.GlobalHorizontal() * (1 - plane.SkyView())
	const cos85 = 0.0872
	aroundSun := c.DiffuseHorizontal * c.circumsolar / max(cos85, c.Sun.Up)
	return Irradiance{Beam: (c.DirectNormal + aroundSun) * cos, Diffuse: sky + ground, CosIncidence: cos}
}

// perezSkies are the eight classes of sky clearness of Perez et al. (1990).
var perezSkies = [...]struct {
	clearnessBelow       float64
	circumsolar, horizon [3]float64 // constant, per brightness, per radian of zenith angle
}{
	{1.065, [3]float64{-0.008, 0.588, -0.062}, [3]float64{-0.060, 0.072, -0.022}},
	{1.230, [3]float64{0.130, 0.683, -0.151}, [3]float64{-0.019, 0.066, -0.029}},
	{1.500, [3]float64{0.330, 0.487, -0.221}, [3]float64{0.055, -0.064, -0.026}},
	{1.950, [3]float64{0.568, 0.187, -0.295}, [3]float64{0.109, -0.152, -0.014}},
	{2.800, [3]float64{0.873, -0.392, -0.362}, [3]float64{0.226, -0.462, 0.001}},
	{4.500, [3]float64{1.132, -1.237, -0.412}, [3]float64{0.288, -0.823, 0.056}},
	{6.200, [3]float64{1.060, -1.600, -0.359}, [3]float64{0.264, -1.127, 0.131}},
	{math.MaxFloat64, [3]float64{0.678, -0.327, -0.250}, [3]float64{0.156, -1.377, 0.251}},
}

// brightening returns the Perez weights of the sky around the sun and at the horizon.
func brightening(sun Sun, light sunlight) (circumsolar, horizon float64) {
	if light.diffuse <= 0 {
		return 0, 0
	}
	zenith := math.Acos(min(sun.Up, 1))
	lowSun := 1.041 * zenith * zenith * zenith
	clearness := (1 + light.directNormal/light.diffuse + lowSun) / (1 + lowSun)
	brightness := light.diffuse * sun.airMass() / sun.Extraterrestrial
	for i := range perezSkies {
		if sky := &perezSkies[i]; clearness < sky.clearnessBelow {
			circumsolar = sky.circumsolar[0] + sky.circumsolar[1]*brightness + sky.circumsolar[2]*zenith
			horizon = sky.horizon[0] + sky.horizon[1]*brightness + sky.horizon[2]*zenith
			break
		}
	}
	return min(max(0, circumsolar), 1), horizon
}
