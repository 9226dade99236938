package reference

import "math"

// twoPort is a sheet as its faces see it during one time step. The heat that enters
// the outer face, in W/m², is outer·T_outer − across·T_inner − the outer face's
// history, and likewise for the inner face.
type twoPort struct{ outer, inner, across float64 }

// mesh is a construction cut into nodes for implicit finite differences. Node 0 is
// the outer face. Everything that depends only on the materials and the time step
// is worked out here once, so that a step needs no division.
type mesh struct {
	twoPort
	nodes []meshNode
}

type meshNode struct {
	storage float64 // heat capacity over the time step, W/m²K
	link    float64 // conductance to the next node, W/m²K
	// The factored tridiagonal system: weights of the node's own past temperature,
	// of the node before it and of the node after it.
	own, before, after float64
	// What a kelvin of this node adds to the history of each face, W/m²K.
	toOuter, toInner float64
}

const (
	// A cell is no thicker than heat diffuses in this many seconds.
	cellDiffusionTime = 900
	maxCellsPerLayer  = 24
)

func newMesh(layers []Layer, dt float64) *mesh {
	nodes := make([]meshNode, 1, 8)
	for _, layer := range layers {
		capacity := layer.Density * layer.SpecificHeat
		cells := math.Ceil(layer.Thickness * math.Sqrt(capacity/(layer.Conductivity*cellDiffusionTime)))
		cells = min(max(cells, 1), maxCellsPerLayer)
		width := layer.Thickness / cells
		for range int(cells) {
			half := capacity * width / 2 / dt
			last := &nodes[len(nodes)-1]
			last.storage += half
			last.link = layer.Conductivity / width
			nodes = append(nodes, meshNode{storage: half})
		}
	}
	m := &mesh{nodes: nodes}
	m.factor()
	return m
}

func (m *mesh) factor() {
	nodes, last := m.nodes, len(m.nodes)-1
	for i := 1; i < last; i++ {
		node, previous := &nodes[i], nodes[i-1]
		pivot := node.storage + node.link + previous.link*(1-previous.after)
		node.own, node.before, node.after = node.storage/pivot, previous.link/pivot, node.link/pivot
	}
	// By reciprocity, a node's weight in a face's history is its response to that face.
	fromOuter, fromInner := make([]float64, last+1), make([]float64, last+1)
	m.advance(fromOuter, 1, 0)
	m.advance(fromInner, 0, 1)
	for i := range nodes {
		nodes[i].toOuter, nodes[i].toInner = nodes[i].storage*fromOuter[i], nodes[i].storage*fromInner[i]
	}
	m.outer = nodes[0].storage + nodes[0].link*(1-fromOuter[1])
	m.inner = nodes[last].storage + nodes[last-1].link*(1-fromInner[last-1])
	m.across = nodes[0].link * fromInner[1]
}

// advance moves temps one step on, given the new temperatures of both faces, and
// returns the faces' histories for the step after it.
func (m *mesh) advance(temps []float64, outer, inner float64) (outerHistory, innerHistory float64) {
	nodes := m.nodes[:len(temps)]
	last := len(temps) - 1
	temp := outer
	for i := 1; i < last; i++ {
		temp = nodes[i].own*temps[i] + nodes[i].before*temp
		temps[i] = temp
	}
	temps[0], temps[last] = outer, inner
	outerHistory, innerHistory = nodes[0].toOuter*outer, nodes[last].toInner*inner
	temp = inner
	for i := last - 1; i > 0; i-- {
		node := &nodes[i]
		temp = temps[i] + node.after*temp
		temps[i] = temp
		outerHistory += node.toOuter * temp
		innerHistory += node.toInner * temp
	}
	return outerHistory, innerHistory
}

// settle fills temps with the steady profile between two face temperatures, and
// returns the histories as advance does.
func (m *mesh) settle(temps []float64, outer, inner float64) (outerHistory, innerHistory float64) {
	total := 0.0
	for i, node := range m.nodes[:len(temps)-1] {
		total += 1 / node.link
		temps[i+1] = total
	}
	for i := 1; i < len(temps); i++ {
		temps[i] = outer + (inner-outer)*temps[i]/total
	}
	return m.advance(temps, outer, inner)
}
