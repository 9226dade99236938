package pretrain

const (
	// replayRounds is about how many rounds of experience the actor learns from.
	replayRounds = 6.0
	// A generation of the trigger has so many pairs of trials, each on so many buildings for so many days.
	trialPairs     = 40.0
	trialBuildings = 2.0
	trialDays      = 8.0
	trialRate      = 2.0
)
