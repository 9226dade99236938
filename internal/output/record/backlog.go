package record

import (
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// batchZoneSteps is a millisecond or two of recording, which is worth waking another core for.
const batchZoneSteps = 2048

// backlog lets the run go on while its last steps are recorded. It is not safe for concurrent use.
type backlog struct {
	record       func(*bridge.Step)
	keepsAnswers bool
	// waiting takes steps while spare is being recorded. Both keep their memory.
	waiting, spare []bridge.Step
	// replaced lends its memory to the step that is being copied.
	replaced bridge.Step
	// done is closed when spare is free again, or is nil.
	done chan struct{}
}

// add copies a step, and reports whether enough are waiting.
func (b *backlog) add(step *bridge.Step) (full bool) {
	if len(b.waiting) == cap(b.waiting) {
		b.waiting = append(b.waiting, bridge.Step{})
	} else {
		b.waiting = b.waiting[:len(b.waiting)+1]
	}
	b.copyStep(&b.waiting[len(b.waiting)-1], step)
	return len(b.waiting)*len(step.Bands) >= batchZoneSteps
}

// wait returns when nothing is being recorded.
func (b *backlog) wait() {
	if b.done != nil {
		<-b.done
	}
}

// start begins to record the waiting steps.
func (b *backlog) start() {
	b.wait()
	steps, done := b.waiting, make(chan struct{})
	b.waiting, b.spare, b.done = b.spare[:0], steps, done
	go func() {
		defer close(done)
		for i := range steps {
			b.record(&steps[i])
		}
	}()
}

// drain returns when every step is recorded.
func (b *backlog) drain() {
	b.start()
	b.wait()
}

// copyStep leaves out the estimates, and the reply's commands unless the record has them.
func (b *backlog) copyStep(to, from *bridge.Step) {
	old := &b.replaced
	*old, *to = *to, *from
	r := &from.Reply
	to.Estimates, to.Reply = nil, controller.Reply{
		BytesUp: r.BytesUp, BytesDown: r.BytesDown, SetupBytes: r.SetupBytes, EncryptionError: r.EncryptionError,
		Fallback: r.Fallback, WrongAnswer: r.WrongAnswer, ProviderModel: r.ProviderModel,
	}
	if b.keepsAnswers {
		answer := signal.CopyCommand(old.Reply.Command(), r.Command())
		to.Reply.Flows, to.Reply.Heat, to.Reply.Cool, to.Reply.Act = answer.Flows, answer.Heat, answer.Cool, answer.Act
	}
	to.Start.Meters = sim.Meters{} // Those are in Used.
	own(&to.Start.Measured, old.Start.Measured)
	own(&to.Start.Actual, old.Start.Actual)
	for _, report := range signal.Reports {
		own(report.List(&to.Start), *report.List(&old.Start))
	}
	own(&to.Start.Observed, old.Start.Observed)
	own(&to.Readings, old.Readings)
	own(&to.Faulty, old.Faulty)
	own(&to.Bands, old.Bands)
	own(&to.Flows, old.Flows)
	own(&to.Heat, old.Heat)
	own(&to.Cool, old.Cool)
	own(&to.HeatSetpoint, old.HeatSetpoint)
	own(&to.CoolSetpoint, old.CoolSetpoint)
	own(&to.Act, old.Act)
	own(&to.Used.Flows, old.Used.Flows)
	own(&to.Used.Heat, old.Used.Heat)
	own(&to.Used.Cool, old.Used.Cool)
	own(&to.Used.Discomfort, old.Used.Discomfort)
	ownNumber(&to.Used.Electric, old.Used.Electric)
	ownNumber(&to.Used.Fuel, old.Used.Fuel)
	ownNumber(&to.Price, old.Price)
}

// own moves a borrowed list into a buffer.
func own[T any](list *[]T, buffer []T) { *list = num.CopyInto(buffer, *list) }

func ownNumber(number **float64, buffer *float64) {
	if *number != nil {
		if buffer == nil {
			buffer = new(float64)
		}
		*buffer, *number = **number, buffer
	}
}
