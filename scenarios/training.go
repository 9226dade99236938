package scenarios

// Training is the table [training].
type Training struct{}

func (s *Scenario) checkTraining() error { return nil }
