package weather

import (
	"math"
	"time"
)

// Climate is a made-up climate, for weather that no place has had.
type Climate struct {
	Latitude float64 // degrees north
	// Mean is the year's mean temperature, in °C. The warmest month lies Season K above
	// it, and a clear day's high lies Daily K above its low.
	Mean, Season, Daily float64
	// Cloud is the mean share of the sky that is covered, above 0 and below 1.
	Cloud float64
}

// Series returns weather for some days from date on, with warm and cold spells as in
// [SyntheticFresno]. The same seed and date give the same weather.
func (c Climate) Series(date time.Time, days int, seed uint64) *Series {
	site := Site{Name: "a made-up climate", Latitude: c.Latitude}
	return plannedSeries(site, date, varyDays(c.on, date, days, seed))
}

func (c Climate) on(date time.Time) dayPlan {
	const warmestDay = 200
	summer := math.Cos(2*math.Pi*float64(date.YearDay()-warmestDay)/365) * math.Copysign(1, c.Latitude)
	mean, daily := c.Mean+c.Season*summer, c.Daily*(1-c.Cloud/2)
	return dayPlan{low: mean - daily/2, high: mean + daily/2, dewPoint: mean - daily/2 - 3, cloud: c.Cloud}
}
