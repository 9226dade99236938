package weather

import (
	"math"
	"time"
)

// FresnoSite returns Fresno airport, California, where the built-in weather is from.
func FresnoSite() Site {
	return Site{Name: "Fresno airport", Latitude: 36.78, Longitude: -119.72, Elevation: 102, UTCOffset: -8}
}

// NOAA's daily extremes at Fresno airport for 1 to 31 July 2016, in °F.
var (
	july2016Highs = [31]float64{
		106, 102, 99, 99, 97, 96, 94, 95, 94, 87, 92, 96, 98, 104, 104, 101,
		99, 94, 95, 97, 99, 98, 101, 105, 105, 106, 109, 108, 109, 108, 104,
	}
	july2016Lows = [31]float64{
		71, 70, 68, 66, 66, 65, 65, 64, 67, 61, 61, 66, 65, 70, 71, 70,
		67, 63, 63, 64, 67, 64, 66, 70, 71, 70, 75, 76, 75, 77, 73,
	}
)

// Fresno returns the built-in weather for some days from date on. The days of July
// 2016 follow the measured daily highs and lows under a clear sky. All other days
// are those of [SyntheticFresno] with seed 0.
func Fresno(date time.Time, days int) *Series {
	plan := varyDays(climateOn, date, days, 0)
	for i := range plan {
		// The neighbours outside the period only shape its first and last night.
		year, month, day := date.AddDate(0, 0, i-1).Date()
		switch {
		case year == 2016 && month == time.July:
			plan[i] = dayPlan{low: celsius(july2016Lows[day-1]), high: celsius(july2016Highs[day-1]), dewPoint: julyDewPoint}
		case year == 2016 && month == time.June && day == 30 && i == 0:
			plan[i].high = celsius(july2016Highs[0])
		case year == 2016 && month == time.August && day == 1 && i == len(plan)-1:
			plan[i].low = celsius(july2016Lows[30])
		}
	}
	return plannedSeries(FresnoSite(), date, plan)
}

func celsius(fahrenheit float64) float64 {
	return (fahrenheit - 32) / 1.8
}

const (
	julyDewPoint = 11
	// typicalWind, in m/s, also stands in for the wind that a weather file lacks.
	typicalWind = 3
	coldestHour = 5
	warmestHour = 16
)

// dayPlan is one day's weather in brief.
type dayPlan struct {
	low, high, dewPoint float64
	cloud               float64 // 0 for a clear sky to 1 for an overcast one
}

// plannedSeries builds the hours of all days of plan but the first and the last,
// which are the eve and the morrow of the period.
func plannedSeries(site Site, date time.Time, plan []dayPlan) *Series {
	s := newSeries(site, date, len(plan)-2)
	s.air = track[air]{float64(s.start.Unix()), secondsPerHour, make([]air, s.days*24+1)}
	for i := range s.air.samples {
		day, hour := 1+i/24, i%24
		temp := hourlyTemp(plan, day, hour)
		s.air.samples[i] = air{temp, skyTemp(temp, plan[day].dewPoint, 10*plan[day].cloud), typicalWind}
	}
	s.shineClearSky()
	for i, light := range s.light.samples {
		// Cloud takes the beam away and scatters a part of it.
		cloud := plan[1+int(float64(i)*s.light.interval)/secondsPerDay].cloud
		s.light.samples[i] = sunlight{light.directNormal * (1 - cloud), light.diffuse * (1 + cloud)}
	}
	return s
}

// hourlyTemp moves from each extreme to the next along a half cosine that is
// quicker at its start.
func hourlyTemp(plan []dayPlan, day, hour int) float64 {
	const rising, falling = warmestHour - coldestHour, 24 - warmestHour + coldestHour
	ease := func(from, to float64, elapsed, length int) float64 {
		return blend(from, to, (1-math.Cos(math.Pi*math.Pow(float64(elapsed)/float64(length), 0.8)))/2)
	}
	switch {
	case hour < coldestHour:
		return ease(plan[day-1].high, plan[day].low, hour+24-warmestHour, falling)
	case hour <= warmestHour:
		return ease(plan[day].low, plan[day].high, hour-coldestHour, rising)
	default:
		return ease(plan[day].high, plan[day+1].low, hour-warmestHour, falling)
	}
}
