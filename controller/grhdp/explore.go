package grhdp

// Explore turns the present actor's flows into those to try, in place.
func (l *Learner) Explore(flows []float64) {
	if l.state.Handicaps == nil || l.state.Steps >= l.state.HandicapsUntil {
		l.drawHandicaps()
	}
	for i, zone := range l.zones {
		share := flows[i]/zone.MaxFlow + l.config.Noise*l.random().NormFloat64()
		if l.state.Steps < l.config.RandomSteps {
			draw := l.random().Float64()
			share = 0.8 * draw * draw // Mostly low flows, as a building mostly needs.
		}
		flows[i] = zone.MaxFlow * min(max(share, 0), 1) / l.state.Handicaps[i]
	}
}

// drawHandicaps picks zones that will get less air than the learner believes. To it
// they look like zones in a heat wave, which a short training may never meet, and
// from which alone it learns that a room that stays warm needs much more air.
func (l *Learner) drawHandicaps() {
	const odds = 0.3
	l.state.Handicaps, l.state.HandicapsUntil = make([]float64, len(l.zones)), l.state.Steps+l.config.HandicapSteps
	for i := range l.state.Handicaps {
		l.state.Handicaps[i] = 1
		if l.config.Handicap > 1 && l.random().Float64() < odds {
			l.state.Handicaps[i] += (l.config.Handicap - 1) * l.random().Float64()
		}
	}
}
