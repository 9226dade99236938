package scenarios

import (
	"cmp"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
)

// ComfortHours is the table [zones.comfort_hours].
type ComfortHours struct {
	Weekday []float64 `toml:"weekday" default:"[7, 19]" range:"0..24" doc:"From and to, in hours, from Monday to Friday. [22, 6] is the night, and [] is never."`
	Weekend []float64 `toml:"weekend" default:"[]" range:"0..24" doc:"The same for Saturday and Sunday."`
}

// setback returns nil for a zone whose band is fixed.
func (z *Zone) setback() sim.Schedule {
	if z.SetbackK == 0 {
		return nil
	}
	hours := func(pair []float64) sim.Hours {
		if len(pair) != 2 {
			return sim.Hours{}
		}
		clock := func(hour float64) time.Duration { return time.Duration(math.Round(hour*3600)) * time.Second }
		return sim.Hours{From: clock(pair[0]), To: clock(pair[1])}
	}
	tidy := func(temp float64) float64 { return math.Round(temp*1e6) / 1e6 }
	relaxed := sim.Band{Min: tidy(z.MinTempC - z.SetbackK), Max: tidy(z.MaxTempC + z.SetbackK)}
	switch z.SetbackEnd {
	case "lower":
		relaxed.Max = z.MaxTempC
	case "upper":
		relaxed.Min = z.MinTempC
	}
	return sim.Setback{
		Comfort: sim.Band{Min: z.MinTempC, Max: z.MaxTempC}, Relaxed: relaxed,
		Weekday: hours(z.ComfortHours.Weekday), Weekend: hours(z.ComfortHours.Weekend),
	}
}

func (c ComfortHours) check(key string) error {
	check := func(key string, pair []float64) error {
		if len(pair) != 0 && (len(pair) != 2 || pair[0] == pair[1]) {
			return settings.Errorf(key, "want two different hours, such as [7, 19]; all day is [0, 24], and never is []")
		}
		return nil
	}
	return cmp.Or(check(key+".weekday", c.Weekday), check(key+".weekend", c.Weekend))
}
