package weather

import (
	"math"
	"math/rand/v2"
	"time"
)

// fresnoClimate holds rounded long-term means for each month at Fresno airport.
var fresnoClimate = [12]dayPlan{
	{low: 4, high: 13, dewPoint: 5, cloud: 0.65},
	{low: 6, high: 16.5, dewPoint: 6, cloud: 0.5},
	{low: 8, high: 20, dewPoint: 7, cloud: 0.35},
	{low: 10, high: 23.5, dewPoint: 6, cloud: 0.2},
	{low: 14, high: 28.5, dewPoint: 7, cloud: 0.1},
	{low: 17.5, high: 33.5, dewPoint: 9, cloud: 0.03},
	{low: 20.5, high: 37, dewPoint: julyDewPoint, cloud: 0.02},
	{low: 19.5, high: 36, dewPoint: 11, cloud: 0.02},
	{low: 17, high: 32.5, dewPoint: 10, cloud: 0.05},
	{low: 12, high: 26, dewPoint: 8, cloud: 0.15},
	{low: 7, high: 18.5, dewPoint: 6, cloud: 0.4},
	{low: 3.5, high: 13, dewPoint: 4, cloud: 0.6},
}

// SyntheticFresno returns made-up weather in Fresno's climate for some days from
// date on: the season's means, plus warm and cool spells and a few heat waves.
// The same seed and date give the same weather.
func SyntheticFresno(date time.Time, days int, seed uint64) *Series {
	return plannedSeries(FresnoSite(), date, varyDays(climateOn, date, days, seed))
}

// varyDays plans the days of a period, its eve and its morrow, around the usual ones.
func varyDays(usual func(time.Time) dayPlan, date time.Time, days int, seed uint64) []dayPlan {
	const (
		spellSpread  = 2.6  // K, standard deviation of the daily high
		persistence  = 0.75 // correlation of one day's spell with the next
		hottestSpell = 8.5  // K; Fresno's record is 46 °C
		heatWaveOdds = 0.025
		stream       = 0x77656174686572
	)
	random := rand.New(rand.NewPCG(seed, stream))
	plan := make([]dayPlan, max(days, 1)+2)
	spell := spellSpread * random.NormFloat64()
	var wave heatWave
	for i := range plan {
		yesterday := spell
		spell = persistence*spell + spellSpread*math.Sqrt(1-persistence*persistence)*random.NormFloat64()
		if wave.over() && random.Float64() < heatWaveOdds {
			wave = heatWave{days: 4 + random.IntN(6), peak: 3 + 3*random.Float64()}
		}
		heat := wave.next()
		day := usual(date.AddDate(0, 0, i-1))
		day.high += min(spell+heat, hottestSpell)
		// The night remembers the day before, and swings less than the afternoon.
		day.low += 0.75*min((spell+yesterday)/2+heat, hottestSpell) + 0.8*random.NormFloat64()
		day.low = min(day.low, day.high-3)
		day.dewPoint += 2 * random.NormFloat64()
		// Most days are clearer than the mean and a few are much duller.
		day.cloud = math.Pow(random.Float64(), 1/day.cloud-1)
		plan[i] = day
	}
	return plan
}

// heatWave raises the temperature along half a sine wave.
type heatWave struct {
	days, elapsed int
	peak          float64
}

func (w *heatWave) over() bool { return w.elapsed >= w.days }

func (w *heatWave) next() float64 {
	if w.over() {
		return 0
	}
	w.elapsed++
	return w.peak * math.Sin(math.Pi*float64(w.elapsed)/float64(w.days+1))
}

// climateOn interpolates between the middles of the months.
func climateOn(date time.Time) dayPlan {
	months := (float64(date.YearDay())-0.5)/365.25*12 + 11.5
	from, to, weight := fresnoClimate[int(months)%12], fresnoClimate[int(months+1)%12], months-math.Floor(months)
	return dayPlan{
		low:      blend(from.low, to.low, weight),
		high:     blend(from.high, to.high, weight),
		dewPoint: blend(from.dewPoint, to.dewPoint, weight),
		cloud:    blend(from.cloud, to.cloud, weight),
	}
}
