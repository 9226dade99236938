package plan

import (
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

// output takes plans, and at each step hands a command to the stage that validates it.
type output struct {
	stage.Output
	building *Building
	adopt    func(*programme.Plan)
	decide   func(held sim.Command) (controller.Reply, error)
	held     sim.Command
	// poor is the hours for which each zone's model has been poor since it should have been learned.
	poor   []float64
	warned bool
}

func (o *output) Begin(sensed *stage.Sensed) sim.Command {
	o.held = o.Output.Begin(sensed)
	return o.held
}

// Accept keeps the plan in force if an answer has none, as when the cloud has failed.
func (o *output) Accept(answer *stage.Answer) error {
	if answer.Plan != nil {
		o.adopt(answer.Plan)
	}
	return nil
}

func (o *output) Finish() (sim.Command, stage.Amendments, error) {
	reply, err := o.decide(o.held)
	if err == nil {
		err = o.Output.Accept(&stage.Answer{Reply: reply, Blind: o.building.sensed.Blind, Share: 1})
	}
	if err != nil {
		return sim.Command{}, stage.Amendments{}, err
	}
	command, amended, err := o.Output.Finish()
	amended.Cut, amended.Absent = [len(sim.Actuators)]int{}, [len(sim.Actuators)]int{}
	for _, z := range o.building.zones {
		if z.reliable {
			amended.Modelled++
		}
	}
	o.warnOfPoorModels()
	return command, amended, err
}

// warnOfPoorModels tells once of the zones that have had no plan for hours, long after the start.
func (o *output) warnOfPoorModels() {
	const patience = 6
	b := o.building
	if o.poor == nil {
		o.poor = make([]float64, len(b.zones))
	}
	var names []string
	isDue := false
	for i, z := range b.zones {
		if o.poor[i] += b.sensed.Interval.Hours(); z.reliable || b.age < learningHours+24 || z.isPassive() {
			o.poor[i] = 0
		} else if !o.warned {
			names, isDue = append(names, z.Name), isDue || o.poor[i] >= patience
		}
	}
	if isDue {
		o.warned = true
		b.Warn(fmt.Sprintf("on %s, the model of %s has been too poor to plan by for %d hours; such a zone %s until its model is good",
			b.sensed.Time.Format("2 January"), words.Listed(names, 5), patience,
			map[bool]string{false: "is controlled as by the default controller",
				true: "keeps its band as its set points"}[b.Zones[0].Setpoints]))
	}
}
