package sim

import "time"

// Band is a range of comfortable temperatures, in °C.
type Band struct{ Min, Max float64 }

// Outlook is a zone's present band and the one that follows it.
type Outlook struct {
	Now, Next Band
	// Until is the time left before Next applies. It is 0 where the band never
	// changes, and Next then equals Now.
	Until time.Duration
}

// Within returns the band that satisfies both Now and, if it comes within lead, Next.
// Where the two do not overlap, Now wins.
func (o Outlook) Within(lead time.Duration) Band {
	if o.Until == 0 || o.Until > lead {
		return o.Now
	}
	both := Band{max(o.Now.Min, o.Next.Min), min(o.Now.Max, o.Next.Max)}
	if both.Min >= both.Max {
		return o.Now
	}
	return both
}

// Schedule makes a zone's band follow the clock, which is the building's standard time.
type Schedule interface {
	Outlook(now time.Time) Outlook
}

// Outlook returns the zone's bands at an instant.
func (z Zone) Outlook(now time.Time) Outlook {
	if z.Schedule != nil {
		return z.Schedule.Outlook(now)
	}
	band := Band{z.Comfort.MinTemp, z.Comfort.MaxTemp}
	return Outlook{Now: band, Next: band}
}

// Hours is a part of each day, from midnight. It is empty if From equals To, and
// covers the day's start and end if From is the later.
type Hours struct{ From, To time.Duration }

func (h Hours) holds(clock time.Duration) bool {
	if h.From > h.To {
		return clock >= h.From || clock < h.To
	}
	return clock >= h.From && clock < h.To
}

// Setback is a weekly [Schedule]: one band during the comfort hours, and a wider one outside them.
type Setback struct {
	Comfort, Relaxed Band
	Weekday, Weekend Hours
}

// Outlook implements [Schedule].
func (s Setback) Outlook(now time.Time) Outlook {
	const day = 24 * time.Hour
	hour, minute, second := now.Clock()
	clock := time.Duration(hour*3600+minute*60+second) * time.Second
	today := now.Weekday()
	comfortable := s.on(today).holds(clock)
	outlook := Outlook{Now: s.Relaxed, Next: s.Comfort}
	if comfortable {
		outlook = Outlook{Now: s.Comfort, Next: s.Relaxed}
	}
	for ahead := range time.Duration(8) {
		hours := s.on((today + time.Weekday(ahead)) % 7)
		for _, edge := range [...]time.Duration{0, min(hours.From, hours.To), max(hours.From, hours.To)} {
			if until := ahead*day + edge - clock; until > 0 && edge < day && hours.holds(edge) != comfortable {
				outlook.Until = until
				return outlook
			}
		}
	}
	return Outlook{Now: outlook.Now, Next: outlook.Now}
}

func (s Setback) on(day time.Weekday) Hours {
	if day == time.Saturday || day == time.Sunday {
		return s.Weekend
	}
	return s.Weekday
}
