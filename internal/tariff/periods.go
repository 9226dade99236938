package tariff

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const allHours = "all hours"

// periodNames says when each period of a rate applies, by the rate's own clock.
type periodNames struct{ energy, demand []string }

func (r *rate) names() *periodNames {
	r.naming.Do(func() {
		for period := range r.energy {
			r.named.energy = append(r.named.energy, r.energySchedule.describe(period))
		}
		for period := range r.demand {
			r.named.demand = append(r.named.demand, r.demandSchedule.describe(period))
		}
	})
	return &r.named
}

// describe groups the months in which a period has the same hours.
func (s *schedule) describe(period int) string {
	var byMonth [12]string
	var told []string
	for month := range byMonth {
		byMonth[month] = s.hoursOf(period, month)
	}
	for month, hours := range byMonth {
		if hours == "" || slices.Index(byMonth[:], hours) < month {
			continue
		}
		name := func(month int) string { return time.Month(month%12 + 1).String()[:3] }
		var months []string
		for _, span := range spans(12, func(other int) bool { return byMonth[other] == hours }) {
			if span[1]-span[0] == 1 {
				months = append(months, name(span[0]))
			} else if span[1]-span[0] < 12 {
				months = append(months, name(span[0])+"–"+name(span[1]-1))
			}
		}
		told = append(told, strings.TrimPrefix(strings.Join(months, ", ")+": "+hours, ": "))
	}
	return strings.Join(told, "; ")
}

func (s *schedule) hoursOf(period, month int) string {
	var byDays [2]string
	for days := range byDays {
		var hours []string
		for _, span := range spans(24, func(hour int) bool { return s[days][month][hour] == period }) {
			hours = append(hours, fmt.Sprintf("%02d:00–%02d:00", span[0], (span[1]-1)%24+1))
		}
		byDays[days] = strings.Replace(strings.Join(hours, ", "), "00:00–24:00", allHours, 1)
	}
	switch weekdays, weekends := byDays[0], byDays[1]; {
	case weekdays == weekends:
		return weekdays
	case weekends == "":
		return weekdays + " on weekdays"
	case weekdays == "":
		return weekends + " at weekends"
	default:
		return weekdays + " on weekdays and " + weekends + " at weekends"
	}
}

// spans returns the start and the end of each unbroken stretch in a cycle. One that wraps around ends beyond the length.
func spans(length int, holds func(int) bool) (found [][2]int) {
	for i := range length {
		if last := len(found) - 1; holds(i) && last >= 0 && found[last][1] == i {
			found[last][1]++
		} else if holds(i) {
			found = append(found, [2]int{i, i + 1})
		}
	}
	if last := len(found) - 1; last > 0 && found[0][0] == 0 && found[last][1] == length {
		found[last][1] += found[0][1]
		return found[1:]
	}
	return found
}
