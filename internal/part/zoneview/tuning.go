package zoneview

// A trained model depends on these, so they belong to the model format. They were chosen
// on generated buildings that no published figure scores.
const (
	// reach is how far from the middle the largest thermal answer settles, and a need below deadZone is let go, in half bands.
	reach    = 1.5
	deadZone = 0.2
	// From the middle, the aim may lie guardAt half bands out, and guardSlope less for each that the air already is.
	guardAt    = 0.65
	guardSlope = 0.4
	// The knees of the inputs, in half bands.
	loadKnee  = 1.5
	soonKnee  = 0.7
	laterKnee = 1.0
	swingKnee = 0.4
	// airAhead weighs the coming source in the largest ventilation.
	airAhead = 1.2
	// horizonMinutes is when a slow emitter is to have reached what was asked.
	horizonMinutes = 200.0
	// GiveWay is how near to the band's end, in K, ventilation may push a zone that has nothing to make up for it.
	GiveWay = 0.5
)
