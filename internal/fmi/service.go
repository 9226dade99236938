package fmi

import "context"

// Simulation is one that is under way. A [Process] is one.
type Simulation interface {
	Initialize(ctx context.Context, start, stop float64, written, read []float64) error
	Step(ctx context.Context, now, span float64, last bool, written, read []float64) error
	Close() error
}

// Service is a model that runs elsewhere. It may have a past under another controller, so its inputs can be read too.
type Service interface {
	Variables() []Variable
	Start(setup Setup) Simulation
}

// DescribeService returns the description of its variables.
func DescribeService(service Service) *Description {
	d := &Description{major: 2, byName: map[string]int{}}
	for _, variable := range service.Variables() {
		d.add(variable)
	}
	return d
}
