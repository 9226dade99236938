package adaptive

// A trained model depends on these, so they belong to the model format. They were chosen
// on generated buildings that no published figure scores.
const (
	// Reach is how far from the middle the largest thermal answer settles, and a need below deadZone is let go, in half bands.
	Reach    = 1.5
	deadZone = 0.2
	// From the middle, the aim may lie guardAt half bands out, and guardSlope less for each that the air already is.
	guardAt    = 0.8
	guardSlope = 0.5
	// The knees of the inputs, in half bands.
	loadKnee  = 1.5
	soonKnee  = 0.7
	laterKnee = 1.0
	riseKnee  = 0.8
	// The weights of the source, the coming source and the level in the range of the ventilation.
	airNow   = 0.5
	airAhead = 1.0
	airLevel = 0.5
	// horizonMinutes is when a slow emitter is to have reached what was asked.
	horizonMinutes = 200.0
	// GiveWay is how near to the band's end, in K, ventilation may push a zone that has nothing to make up for it.
	GiveWay = 0.5
)
