package weather

import (
	"math"
	"testing"
	"time"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}

func date(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// irradiation sums a series' global horizontal irradiance, in kWh/m².
func irradiation(s *Series) (sum float64) {
	const step = 10 * time.Minute
	for t := s.Start().Add(step / 2); t.Before(s.Start().AddDate(0, 0, s.Days())); t = t.Add(step) {
		now := s.At(t)
		sum += now.GlobalHorizontal() * step.Hours() / 1000
	}
	return sum
}

func TestSunAtTheSolstices(t *testing.T) {
	// The equation of time is −1.8 min on 21 June and +1.8 min on 21 December.
	june := Site{Latitude: 51.5}.Sun(date(2016, time.June, 21).Add(12*time.Hour + 110*time.Second))
	near(t, "London's noon elevation", june.Elevation(), 90-51.5+23.44, 0.02)
	near(t, "London's noon azimuth", june.Azimuth(), 180, 0.1)
	december := Site{Latitude: -33.9, Longitude: 150}.Sun(date(2016, time.December, 21).Add(2*time.Hour - 110*time.Second))
	near(t, "Sydney's noon elevation", december.Elevation(), 90-33.9+23.44, 0.02)
	near(t, "Sydney's noon azimuth off north", math.Remainder(december.Azimuth(), 360), 0, 0.3)
	near(t, "the irradiance near perihelion", december.Extraterrestrial, 1361/(0.9837*0.9837), 1)
	if morning := (Site{Latitude: 51.5}).Sun(date(2016, time.June, 21).Add(7 * time.Hour)); morning.East <= 0 {
		t.Errorf("the morning sun is not in the east: %+v", morning)
	}
}

func TestIrradianceOnPlanes(t *testing.T) {
	series := Fresno(date(2016, time.July, 1), 1)
	for hour := 7; hour <= 17; hour++ {
		now := series.At(series.Start().Add(time.Duration(hour) * time.Hour))
		roof, underside := now.On(NewPlane(0, 0), 0.2), now.On(NewPlane(180, 0), 0.2)
		near(t, "the light on a flat roof", roof.Beam+roof.Diffuse, now.GlobalHorizontal(), 1e-9)
		near(t, "the light on an underside", underside.Beam+underside.Diffuse, 0.2*now.GlobalHorizontal(), 1e-9)
		near(t, "the cosine on a plane that faces the sun",
			now.On(NewPlane(90-now.Sun.Elevation(), now.Sun.Azimuth()), 0).CosIncidence, 1, 1e-6)
		near(t, "the beam on a wall that faces away", now.On(NewPlane(90, now.Sun.Azimuth()+180), 0).Beam, 0, 0)
	}
}

func TestBuiltInJuly(t *testing.T) {
	series := Fresno(date(2016, time.July, 1), 31)
	near(t, "the irradiation in kWh/m²", irradiation(series), 248.5, 5.5)
	near(t, "the high of 27 July", series.DryBulb(series.Start().Add((26*24+16)*time.Hour)), (109-32)/1.8, 1e-9)
	noon := series.Start().Add((14*24 + 12) * time.Hour)
	if part, whole := Fresno(date(2016, time.July, 10), 60).At(noon), series.At(noon); part != whole {
		t.Errorf("15 July depends on the period: %+v and %+v", part, whole)
	}
}

func TestSyntheticJulysHaveFresnosClimate(t *testing.T) {
	const julys = 100
	var highs, squares, lows, hottest, heatWaves float64
	for seed := range uint64(julys) {
		series, hotDays := SyntheticFresno(date(2016, time.July, 1), 31, seed), 0
		for day := range 31 {
			morning := series.Start().AddDate(0, 0, day).Add(coldestHour * time.Hour)
			high := series.DryBulb(morning.Add((warmestHour - coldestHour) * time.Hour))
			highs, squares, lows, hottest = highs+high, squares+high*high, lows+series.DryBulb(morning), max(hottest, high)
			hotDays++
			if high < 40.5 {
				hotDays = 0
			}
			if hotDays == 3 {
				heatWaves++
			}
		}
	}
	const days = 31 * julys
	near(t, "the mean high", highs/days, 37, 0.7)
	near(t, "the mean low", lows/days, 20.5, 0.7)
	near(t, "the spread of the highs", math.Sqrt(squares/days-highs*highs/days/days), 3, 0.5)
	near(t, "the hottest day", hottest, 45, 1)
	near(t, "the heat waves in a July", heatWaves/julys, 0.5, 0.3)
}

func TestSyntheticWeatherFollowsItsSeed(t *testing.T) {
	at := func(seed uint64) Conditions {
		series := SyntheticFresno(date(2020, time.December, 20), 30, seed)
		return series.At(series.Start().Add(500 * time.Hour))
	}
	if first, again, other := at(1), at(1), at(2); first != again || first == other {
		t.Errorf("seeds 1, 1 and 2 gave %v, %v and %v °C", first.DryBulb, again.DryBulb, other.DryBulb)
	}
}
