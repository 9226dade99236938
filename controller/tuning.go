package controller

// These were chosen on generated buildings that no published figure scores.
const (
	// giveWay is how near to the band's end, in K, ventilation may push a zone that has nothing to make up for it.
	giveWay = 0.5
)
