package audit

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func TestTreesReachTheBestPossibleScore(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	// One case in five is a yes, and lies two deviations from the others. The side on
	// which it lies depends on a second feature, and a third is noise.
	draw := func() examples {
		data := examples{features: make([][]float64, 3)}
		for range 10000 {
			yes, side, value := random.IntN(5) == 0, float64(2*random.IntN(2)-1), random.NormFloat64()
			if yes {
				value += 2 * side
			}
			data.append(examples{[][]float64{{value}, {side}, {random.Float64()}}, []bool{yes}})
		}
		return data
	}
	guesser, fresh, marks := train(draw()), draw(), make([]tally, 1)
	for row, guess := range guesser.predict(fresh) {
		marks[0].count(fresh.labels[row], guess)
	}
	if got, best := balancedAccuracy(marks, []int{0}), 50*math.Erfc(-1/math.Sqrt2); math.Abs(got-best) > 2 {
		t.Errorf("got %.1f%%, and the best possible is %.1f%%", got, best)
	}
}

func TestIntervalsHoldTheTruthAsOftenAsTheyClaim(t *testing.T) {
	random, covered := rand.New(rand.NewPCG(2, 2)), 0
	for range 200 {
		months := make([]tally, 24)
		for i := range months {
			months[i] = tally{right: [2]int{50 + random.IntN(41), 100 + random.IntN(81)}, all: [2]int{100, 200}}
		}
		if e := estimate(len(months), func(chosen []int) float64 { return balancedAccuracy(months, chosen) }); e.Low <= 70 &&
			70 <= e.High {
			covered++
		}
	}
	if covered < 180 || covered > 198 {
		t.Errorf("%d of 200 intervals held the true value", covered)
	}
}

// readOffice takes every fifth minute of an office that Candanedo and Feldheim measured and labelled.
func readOffice(t *testing.T, name string) []*month {
	path := testenv.Data(t, "occupancy/uci_detection_"+name+".txt")
	text, err := textfile.Read(path, textfile.TableLimit)
	if err != nil {
		t.Fatal(err)
	}
	table := textfile.FindTable(path, text, (*textfile.Header).HasClock)
	clock, err := table.Clock("", "")
	m := &month{step: 5 * time.Minute}
	for minute := 0; err == nil && table.Next(); minute++ {
		stamp, timeErr := clock.Stamp()
		level, levelErr := table.Number(table.Column("co2"))
		people, peopleErr := table.Number(table.Column("occupancy"))
		err = errors.Join(timeErr, levelErr, peopleErr)
		if minute == 0 {
			m.start = stamp.Time
		}
		if minute%5 == 0 {
			m.home, m.peakCO2, m.meanCO2 = append(m.home, people > 0), append(m.peakCO2, level), append(m.meanCO2, level)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return []*month{m}
}

// thresholdScore is the balanced accuracy of "someone is in when CO2 is above limit".
func thresholdScore(m *month, limit float64) float64 {
	marks := make([]tally, 1)
	for _, step := range m.guessedSteps() {
		marks[0].count(m.home[step], m.peakCO2[step] > limit)
	}
	return balancedAccuracy(marks, []int{0})
}

// An eavesdropper that finds nothing in send times proves little, unless it can find
// what is known to be there. In the second test file the empty office reads up to
// 1,500 ppm, so CO2 tells much less there, and the trees only draw level with a threshold.
func TestEavesdropperIsCompetentOnMeasuredData(t *testing.T) {
	known := readOffice(t, "datatraining")
	limit := slices.MaxFunc(known[0].peakCO2, func(a, b float64) int {
		return cmp.Compare(thresholdScore(known[0], a), thresholdScore(known[0], b))
	})
	for name, lead := range map[string]float64{"datatest": 5, "datatest2": -2} {
		scored := readOffice(t, name)
		score := func(views ...view) float64 { return balancedAccuracy(eavesdrop(known, scored, views...).all, []int{0}) }
		threshold, clock, co2, both := thresholdScore(scored[0], limit), score(clockView), score(co2View),
			score(clockView, co2View)
		t.Logf("%s: a threshold of %.0f ppm %.1f%%, CO2 %.1f%%, clock %.1f%%, both %.1f%%",
			name, limit, threshold, co2, clock, both)
		if co2 < threshold+lead || clock < 90 {
			t.Error("the eavesdropper is too weak")
		}
	}
}

func audit(t *testing.T, assignments ...string) (*Result, error) {
	scenario, err := scenarios.Load(scenarios.DefaultName, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	return Run(t.Context(), Job{Scenario: scenario, Months: 5})
}

func TestEventsLeakAndAClockDoesNot(t *testing.T) {
	events, err := audit(t, "controller.kind=pi", "trigger.kind=delta", "trigger.delta_ppm=60")
	if err != nil {
		t.Fatal(err)
	}
	if !events.Leaks || events.Traffic.Gain.Low < 2 || events.CO2.Accuracy.Low < 95 {
		t.Errorf("send-on-delta: the sends gain %+v, and CO2 scores %+v", events.Traffic.Gain, events.CO2.Accuracy)
	}
	periodic, err := audit(t, "trigger.kind=periodic", "trigger.period_steps=12")
	if err != nil {
		t.Fatal(err)
	}
	if !periodic.SameTraffic || periodic.Traffic.Gain.Low > 0 {
		t.Errorf("periodic: the same traffic is %v, and the sends gain %+v", periodic.SameTraffic, periodic.Traffic.Gain)
	}
}

func TestNothingToGuessIsRefused(t *testing.T) {
	_, err := audit(t, "controller.kind=constant", "trigger.kind=always", "run.step_s=3600", "zones.*.schedule=empty")
	if !fault.IsInput(err) || !strings.Contains(err.Error(), "always empty") {
		t.Errorf("got %v", err)
	}
}
