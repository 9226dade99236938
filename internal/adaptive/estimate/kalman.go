package estimate

import "math"

// kalman is the covariance P of a Kalman filter for a measured state x and the hidden d that drives it:
//
//	x' = a·x + b·d,  d' = d + a step of variance q,  y = x + noise of variance r
//
// With A = [a b; 0 1] and the innovation ν = y − x', each step does
//
//	P ← A (P + diag(0, q)) Aᵀ
//	K = [Pxx, Pxd] / (Pxx + r)
//	[x, d] ← [x', d] + K·ν,  P ← P − K·[Pxx, Pxd]
//
// An innovation that noise cannot explain is taken for a jump of d, such as people coming in.
// Then q grows, for that step, by (ν² − jumpAt·(Pxx + r)) / 2b².
type kalman struct{ pxx, pxd, pdd float64 }

// correct returns K·ν. A jump's standard deviation is at most largestJump.
func (p *kalman) correct(a, b, q, r, largestJump, nu float64) (toX, toD float64) {
	pdd := p.pdd + q
	pxx, pxd := a*a*p.pxx+2*a*b*p.pxd+b*b*pdd, a*p.pxd+b*pdd
	if excess := nu*nu - jumpAt*(pxx+r); excess > 0 {
		jump := min(excess/(2*b*b), largestJump*largestJump)
		pxx, pxd, pdd = pxx+b*b*jump, pxd+b*jump, pdd+jump
	}
	kx, kd := pxx/(pxx+r), pxd/(pxx+r)
	*p = kalman{pxx * (1 - kx), pxd * (1 - kx), pdd - kd*pxd}
	return kx * nu, kd * nu
}

// sensorNoise estimates r from the second differences of the readings, whose variance is 6r.
type sensorNoise struct{ last, change, variance, resolution float64 }

// next returns r, which is at least least².
func (n *sensorNoise) next(dt, reading, least float64) float64 {
	change := reading - n.last
	secondDifference := change - n.change
	n.last, n.change = reading, change
	// Real changes are rare and large, so the mean clipped at three deviations is nearly all noise.
	n.variance += min(dt/(6*hour), 0.05) * (min(secondDifference*secondDifference/6, 9*n.variance) - n.variance)
	n.variance = max(n.variance, least*least)
	// A coarse sensor is quiet for long and then ticks, which is no jump.
	if size := math.Abs(change); size > 1e-9 && (size < n.resolution || n.resolution == 0) {
		n.resolution = size
	}
	return max(n.variance, min(n.resolution*n.resolution/6, 100*least*least))
}
