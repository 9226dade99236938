package plan

import "math"

// lags holds the time constants behind which heat acts on a room, in hours.
var lags = [...]float64{0.1, 0.3, 0.8, 2, 5, 15, 50}

// lagged holds a power behind each of those, in kW.
type lagged [len(lags)]float64

func (l *lagged) advance(hours, power float64) {
	for i, lag := range lags {
		l[i] += reached(hours, lag) * (power - l[i])
	}
}

// shapes lists the responses that a room's is a sum of: one lag, or two in series, as under a heated floor.
// Supply air has only those of one.
var shapes = func() (all []response) {
	for i := range lags {
		all = append(all, response{})
		all[i][i] = 1
	}
	for _, two := range [][2]int{{2, 1}, {3, 1}, {3, 2}, {4, 2}, {4, 3}, {5, 2}, {5, 3}, {6, 2}, {6, 3}} {
		var shape response
		slow, quick := lags[two[0]], lags[two[1]]
		shape[two[0]], shape[two[1]] = slow/(slow-quick), -quick/(slow-quick)
		all = append(all, shape)
	}
	return all
}()

// response weighs the lags, in K for each kW.
type response [len(lags)]float64

// step returns the rise that a kW gives after some hours.
func (r *response) step(hours float64) (rise float64) {
	for i, weight := range r {
		if weight != 0 && hours > 0 {
			rise += weight * reached(hours, lags[i])
		}
	}
	return rise
}

// left returns what remains of past heat after some hours with none.
func (r *response) left(past *lagged, hours float64) (rise float64) {
	for i, weight := range r {
		if weight != 0 {
			rise += weight * past[i] * math.Exp(-hours/lags[i])
		}
	}
	return rise
}

// pulse returns the largest rise that a kW gives if it lasts for some hours, and how long after its start that comes.
func (r *response) pulse(hours float64) (rise, after float64) {
	for late := 0.0; late <= 4; late += 0.25 {
		then := r.step(hours+late) - r.step(late)
		if then <= rise {
			break
		}
		rise, after = then, hours+late
	}
	return rise, after
}
