package grhdp

// The cost of an adaptive actor's hold, in sends. These were chosen on generated
// buildings that no published figure scores.
const (
	// An hour at a limit, an hour of half a band of needless effect, and an hour of one needless air change.
	edgeWeight  = 0.5
	wasteWeight = 0.14
	airWeight   = 0.16
	// An hour without a send is worth timeWorth, for up to longestWorth hours.
	timeWorth    = 0.25
	longestWorth = 12.0
	// The cost is moved and scaled into the critics' range.
	costBase  = 2.0
	costScale = 0.4
	// A send that follows within about soonHours costs soonCost more.
	soonCost  = 0.3
	soonHours = 1.5
)
