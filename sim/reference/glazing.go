package reference

import "math"

// optics says what becomes of the sunlight on a window. The heat absorbed in the
// glass is shared between its two faces.
type optics struct{ transmitted, outerFace, innerFace float64 }

func (o optics) plus(other optics, weight float64) optics {
	return optics{
		o.transmitted + weight*other.transmitted, o.outerFace + weight*other.outerFace, o.innerFace + weight*other.innerFace,
	}
}

const incidenceSteps = 40

// glass is a glazing prepared for simulation. It stores no heat.
type glass struct {
	byCosIncidence [incidenceSteps + 1]optics
	diffuse        optics
	resistance     float64 // m²K/W of all but the gaps
	gaps           float64
	gapConduction  float64 // W/m²K
	gapEmissivity  float64
}

// A rating includes these air films, in m²K/W.
const ratedOuterFilm, ratedInnerFilm = 0.04, 0.13

func newGlass(glazing *Glazing) *glass {
	g := new(glass)
	at := glazing.panesAt
	if glazing.Panes > 0 {
		const airConductivity = 0.0253 // W/mK; a gap of up to 20 mm hardly convects
		g.resistance = float64(glazing.Panes) * glazing.Thickness / glazing.Conductivity
		g.gaps = float64(glazing.Panes - 1)
		g.gapConduction = airConductivity / min(glazing.Gap, 0.02)
		g.gapEmissivity = 1 / (2/glazing.Emissivity - 1)
	} else {
		const thinGlass = 0.003
		g.resistance = max(thinGlass, 1/glazing.UValue-ratedOuterFilm-ratedInnerFilm)
		at = glazing.ratedOptics(g.resistance)
	}
	for i := 1; i <= incidenceSteps; i++ {
		cos := float64(i) / incidenceSteps
		g.byCosIncidence[i] = at(cos)
		// The trapezoid rule for the mean over a uniform hemisphere.
		weight := 2 * cos / incidenceSteps
		if i == incidenceSteps {
			weight /= 2
		}
		g.diffuse = g.diffuse.plus(g.byCosIncidence[i], weight)
	}
	return g
}

// under returns the W/m² that come of some beam and diffuse sunlight.
func (g *glass) under(beam, cosIncidence, diffuse float64) (fromBeam, fromDiffuse optics) {
	position := cosIncidence * incidenceSteps
	i := min(int(position), incidenceSteps-1)
	weight := position - float64(i)
	fromBeam = optics{}.plus(g.byCosIncidence[i], beam*(1-weight)).plus(g.byCosIncidence[i+1], beam*weight)
	return fromBeam, optics{}.plus(g.diffuse, diffuse)
}

// conductance returns W/m²K from face to face. Radiation across a gap rises with temperature.
func (g *glass) conductance(outerTemp, innerTemp float64) float64 {
	if g.gaps == 0 {
		return 1 / g.resistance
	}
	gap := g.gapConduction + g.gapEmissivity*blackRadiation(outerTemp, innerTemp)
	return gap / (g.resistance*gap + g.gaps)
}

// ratedOptics gives a rated window the angle dependence of clear glass. Most of its
// gain passes as light, and the rest as heat from the glass.
func (g *Glazing) ratedOptics(resistance float64) func(cos float64) optics {
	const (
		lightShare   = 0.85
		singleGlazed = 4 // W/m²K and above
	)
	clearGlass := &Glazing{Panes: 2, Transmittance: 0.834, Reflectance: 0.075}
	if g.UValue >= singleGlazed {
		clearGlass.Panes = 1
	}
	normal := clearGlass.panesAt(1).transmitted
	inward := (ratedOuterFilm + resistance) / (ratedOuterFilm + resistance + ratedInnerFilm)
	absorbed := min((1-lightShare)*g.SHGC/inward, (1-g.SHGC)/(1-inward))
	return func(cos float64) optics {
		scale := clearGlass.panesAt(cos).transmitted / normal
		return optics{transmitted: scale * (g.SHGC - absorbed*inward), innerFace: scale * absorbed}
	}
}

// panesAt follows both polarisations through the panes, by Fresnel's equations and
// Bouguer's law.
func (g *Glazing) panesAt(cos float64) optics {
	// Recover one face's reflectance and one crossing's transmittance from the pane's.
	t, r := g.Transmittance, g.Reflectance
	beta := t*t - r*r + 2*r + 1
	face := (beta - math.Sqrt(beta*beta-4*(2-r)*r)) / (2 * (2 - r))
	crossing := min(1, (r-face)/(face*t))
	index := (1 + math.Sqrt(face)) / (1 - math.Sqrt(face))

	refracted := math.Sqrt(1 - (1-cos*cos)/(index*index))
	crossing = math.Pow(crossing, 1/refracted)
	var mean optics
	for _, amplitude := range [2]float64{
		(cos - index*refracted) / (cos + index*refracted),
		(index*cos - refracted) / (index*cos + refracted),
	} {
		face := amplitude * amplitude
		transmittance := (1 - face) * (1 - face) * crossing / (1 - face*face*crossing*crossing)
		mean = mean.plus(stackPanes(g.Panes, transmittance, face*(1+crossing*transmittance)), 0.5)
	}
	return mean
}

// stackPanes sums the reflections between identical panes. It works outwards from a
// unit of light that enters the room, and then scales to a unit that arrives.
func stackPanes(panes int, transmittance, reflectance float64) optics {
	result := optics{transmitted: 1}
	inwards, outwards := 1.0, 0.0
	for pane := panes - 1; pane >= 0; pane-- {
		arriving := (inwards - reflectance*outwards) / transmittance
		absorbed := (1 - transmittance - reflectance) * (arriving + outwards)
		depth := 0.5
		if panes > 1 {
			depth = float64(pane) / float64(panes-1)
		}
		result.outerFace += absorbed * (1 - depth)
		result.innerFace += absorbed * depth
		inwards, outwards = arriving, reflectance*arriving+transmittance*outwards
	}
	return optics{}.plus(result, 1/inwards)
}
