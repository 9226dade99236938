package reference

import (
	"math"

	"github.com/hvacbridge/hvacbridge/weather"
)

// room is a zone with its state.
type room struct {
	Zone
	airMass  float64 // kg
	leakage  float64 // kg/s of infiltration
	exchange float64 // kg/s through all its partitions
	faces    []*face
	doors    []door

	temp, co2 float64
	flow      float64 // kg/s of supply air
	emitter   emitter
	people    float64
	visits    []visit

	// The sunlight that enters through the windows during this time step, W.
	beamIn, diffuseIn float64
	heat              heatBalance
	carbon            carbonBalance
}

// face is the side of a wall, roof, floor, window or partition that a room sees.
type face struct {
	area       float64
	buoyancy   buoyancy
	emissivity float64
	floor      bool
	// absorptance is the share of the room's sunlight that stays in the face, and
	// escape the share that leaves the room through it.
	absorptance, escape float64

	// radiantFactor scales black-body exchange with the room's mean radiant node.
	radiantFactor float64
	// The W/m² absorbed for each watt of beam and of diffuse sunlight that enters.
	beamShare, diffuseShare float64

	temp float64
	// This time step's coefficients in W/m²K, and its absorbed sunlight in W/m².
	convection, radiation, sunlight float64
	// The face's temperature will be base + gain·drive, plus a door's coupling.
	base, gain float64
}

// drive is what the room's air and radiation would bring to a face at 0 °C, in W/m².
func (f *face) drive(r *room) float64 {
	return f.convection*r.heat.air + f.radiation*r.heat.radiant
}

// sheet is the material between two faces.
type sheet struct {
	mesh                       *mesh
	temps                      []float64
	outerHistory, innerHistory float64
}

// envelope is a surface or window between a room and a boundary.
type envelope struct {
	face
	sheet
	glass    *glass // nil where it is opaque
	room     *room
	boundary Boundary

	plane            int // index into House.planes
	outerBuoyancy    buoyancy
	roughness        float64
	skyView          float64
	outerAbsorptance float64

	outerTemp float64
	// The outer face will be at outerBase + outerGain·(the inner face's temperature).
	outerBase, outerGain float64
	// The W/m² that glass absorbs this time step, booked to each face.
	absorbed optics
}

// partition is a sheet between two rooms. Side 0 is the mesh's inner face.
type partition struct {
	sheet
	sides [2]face
	rooms [2]*room
	// coupling is the kelvins that one side gains for each W/m² of the other's drive.
	coupling    float64
	airExchange float64
}

// door is a partition as one of its rooms sees it.
type door struct {
	*partition
	near, far *face
	neighbour *room
}

// workshop shares meshes, glasses and planes between the parts that are alike.
type workshop struct {
	dt      float64
	meshes  map[*Construction]*mesh
	glasses map[*Glazing]*glass
	planes  map[weather.Plane]int
}

func (w *workshop) sheet(construction *Construction) sheet {
	if w.meshes[construction] == nil {
		w.meshes[construction] = newMesh(construction.Layers, w.dt)
	}
	m := w.meshes[construction]
	return sheet{mesh: m, temps: make([]float64, len(m.nodes))}
}

// newFace takes the tilt of the side that looks away from the room.
func newFace(area, tilt, emissivity, absorptance float64) face {
	up := -math.Cos(tilt * math.Pi / 180)
	return face{area: area, buoyancy: newBuoyancy(up), emissivity: emissivity, absorptance: absorptance, floor: up > 0.5}
}

func (w *workshop) orient(e *envelope, tilt, azimuth float64) {
	plane := weather.NewPlane(tilt, azimuth)
	if _, known := w.planes[plane]; !known {
		w.planes[plane] = len(w.planes)
	}
	e.plane = w.planes[plane]
	e.outerBuoyancy = newBuoyancy(math.Cos(tilt * math.Pi / 180))
	// The sky near the horizon is as warm as the air (Walton 1983).
	e.skyView = math.Pow(plane.SkyView(), 1.5)
}

func (w *workshop) opaque(r *room, surface Surface) envelope {
	construction := surface.Construction
	e := envelope{
		face:  newFace(surface.Area, surface.Tilt, construction.Emissivity, construction.InnerAbsorptance),
		sheet: w.sheet(construction), room: r, boundary: surface.Boundary,
		roughness: opaqueRoughness, outerAbsorptance: construction.OuterAbsorptance,
	}
	w.orient(&e, surface.Tilt, surface.Azimuth)
	return e
}

func (w *workshop) window(r *room, window Window) envelope {
	if w.glasses[window.Glazing] == nil {
		w.glasses[window.Glazing] = newGlass(window.Glazing)
	}
	g := w.glasses[window.Glazing]
	e := envelope{
		face:  newFace(window.Area, window.Tilt, window.Glazing.Emissivity, g.diffuse.outerFace+g.diffuse.innerFace),
		glass: g, room: r, roughness: glassRoughness,
	}
	e.escape = g.diffuse.transmitted
	w.orient(&e, window.Tilt, window.Azimuth)
	return e
}

// build makes the house's parts and links them.
func (h *House) build() {
	w := workshop{h.dt, map[*Construction]*mesh{}, map[*Glazing]*glass{}, map[weather.Plane]int{}}
	h.rooms = make([]room, len(h.building.Zones))
	count := 0
	for _, zone := range h.building.Zones {
		count += len(zone.Surfaces) + len(zone.Windows)
	}
	h.envelopes = make([]envelope, 0, count)
	for i, zone := range h.building.Zones {
		r := &h.rooms[i]
		*r = room{Zone: zone, airMass: airDensity * zone.Volume}
		r.leakage = r.airMass * zone.Infiltration / 3600
		r.visits = make([]visit, 0, 3*max(len(zone.Schedule.Weekday), len(zone.Schedule.Weekend)))
		for _, surface := range zone.Surfaces {
			h.envelopes = append(h.envelopes, w.opaque(r, surface))
		}
		for _, window := range zone.Windows {
			h.envelopes = append(h.envelopes, w.window(r, window))
		}
	}
	for i := range h.envelopes {
		e := &h.envelopes[i]
		e.room.faces = append(e.room.faces, &e.face)
	}
	h.partitions = make([]partition, len(h.building.Partitions))
	for i, spec := range h.building.Partitions {
		h.join(&h.partitions[i], spec, w.sheet(spec.Construction))
	}
	for i := range h.rooms {
		h.rooms[i].shareRadiation()
		h.rooms[i].shareSunlight()
	}
	h.planes, h.sunlight = make([]weather.Plane, len(w.planes)), make([]weather.Irradiance, len(w.planes))
	for plane, i := range w.planes {
		h.planes[i] = plane
	}
}

func (h *House) join(p *partition, spec Partition, material sheet) {
	*p = partition{sheet: material, airExchange: spec.AirExchange}
	for side, tilt := range [2]float64{spec.Tilt, 180 - spec.Tilt} {
		r := &h.rooms[spec.Zones[side]]
		p.rooms[side] = r
		p.sides[side] = newFace(spec.Area, tilt, spec.Construction.Emissivity, spec.Construction.InnerAbsorptance)
		r.exchange += spec.AirExchange
		r.faces = append(r.faces, &p.sides[side])
		r.doors = append(r.doors, door{p, &p.sides[side], &p.sides[1-side], &h.rooms[spec.Zones[1-side]]})
	}
}

// shareRadiation sets up Carroll's (1980) mean radiant temperature network. Each
// face exchanges with one node, which costs time linear in the faces, and a view
// factor above 1 makes up for the face's own share in that node.
func (r *room) shareRadiation() {
	for _, f := range r.faces {
		f.radiantFactor = 1
	}
	for range 30 {
		total := 0.0
		for _, f := range r.faces {
			total += f.area * f.radiantFactor
		}
		for _, f := range r.faces {
			// No flat face of a closed room has more than half its area.
			f.radiantFactor = 1 / (1 - min(0.5, f.area*f.radiantFactor/total))
		}
	}
	for _, f := range r.faces {
		f.radiantFactor = 1 / (1/f.radiantFactor + (1-f.emissivity)/f.emissivity)
	}
}

// shareSunlight lets the beam strike the floor. What the floor reflects, and all
// diffuse light, bounces until a face absorbs it or it leaves through a window.
func (r *room) shareSunlight() {
	var sink, floorArea, floorSink float64
	for _, f := range r.faces {
		sink += f.area * (f.absorptance + f.escape)
		if f.floor {
			floorArea += f.area
			floorSink += f.area * f.absorptance
		}
	}
	reflected := 1.0
	if floorArea > 0 {
		reflected -= floorSink / floorArea
	}
	for _, f := range r.faces {
		if sink > 0 {
			f.diffuseShare = f.absorptance / sink
		}
		f.beamShare = reflected * f.diffuseShare
		if f.floor {
			f.beamShare += f.absorptance / floorArea
		}
	}
}
