package sim

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

// The change that an outlook announces is held against walking the clock.
func TestSetbackAnnouncesItsNextChange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hour := func(name string) time.Duration { return time.Duration(rapid.IntRange(0, 24).Draw(t, name)) * time.Hour }
		schedule := Setback{
			Band{21, 24}, Band{17, 28}, Hours{hour("from"), hour("to")}, Hours{hour("weekend from"), hour("weekend to")},
		}
		now := time.Unix(1800*rapid.Int64Range(0, 1000).Draw(t, "now"), 0).In(time.FixedZone("", -8*3600))
		got := schedule.Outlook(now)
		want := Outlook{Now: got.Now, Next: got.Now}
		for ahead := 8 * 24 * time.Hour; ahead > 0; ahead -= 30 * time.Minute {
			if later := schedule.Outlook(now.Add(ahead)).Now; later != got.Now {
				want.Next, want.Until = later, ahead
			}
		}
		if got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestOfficeHours(t *testing.T) {
	schedule := Setback{Comfort: Band{21, 24}, Relaxed: Band{17, 28}, Weekday: Hours{7 * time.Hour, 19 * time.Hour}}
	friday := time.Date(2016, time.July, 1, 19, 0, 0, 0, time.UTC)
	got := schedule.Outlook(friday)
	if got != (Outlook{schedule.Relaxed, schedule.Comfort, 60 * time.Hour}) ||
		got.Within(59*time.Hour) != schedule.Relaxed || got.Within(60*time.Hour) != schedule.Comfort {
		t.Errorf("on Friday evening: %+v", got)
	}
}

func TestAnUnknownActuatorIsNotTheFan(t *testing.T) {
	const unknown = Actuator(len(Actuators))
	if (Zone{MaxFlow: 1}).Limit(unknown) != 0 || NewCommand(1).Of(unknown) != nil {
		t.Error("it has the fan's limit or its amounts")
	}
}
