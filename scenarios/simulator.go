package scenarios

// External groups the tables that attach an outside simulator as the plant.
type External struct{}

func (s *Scenario) checkExternal() error { return nil }
