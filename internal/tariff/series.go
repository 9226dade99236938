package tariff

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

const day = 24 * 3600

// series is prices over time. Each holds from its start until its end, in Unix time.
type series struct {
	name         string
	starts, ends []int64
	prices       []float64
	// zoned tells that the times are instants, of a zone with this offset. Otherwise they are clock readings.
	zoned  bool
	offset int
	// breaks lists the rows that a gap follows.
	breaks []int
}

func (s *series) unix(at time.Time) int64 {
	if s.zoned {
		return at.Unix()
	}
	return wall(at).Unix()
}

// row returns the last one that starts by then, or -1.
func (s *series) row(at int64) int {
	return sort.Search(len(s.starts), func(i int) bool { return s.starts[i] > at }) - 1
}

func (s *series) price(at time.Time) float64 {
	then := s.unix(at)
	row := s.row(then)
	if row >= 0 && then < s.ends[row] {
		return s.prices[row]
	}
	if next := row + 1; row < 0 || next < len(s.starts) && s.starts[next]-then < then-s.ends[row] {
		then += (s.starts[next] - then + day - 1) / day * day
	} else {
		then -= ((then-s.ends[row])/day + 1) * day
	}
	return s.prices[max(s.row(then), 0)]
}

func (s *series) check(from, to time.Time) error {
	first, last := s.unix(from), s.unix(to)
	show := func(unix int64) string {
		return from.Add(time.Duration(unix-first) * time.Second).Format("2006-01-02 15:04")
	}
	if begin, end := s.starts[0], s.ends[len(s.ends)-1]; first < begin || last > end {
		return fault.Inputf("%s: it has prices from %s to %s in the building's standard time, and the run needs them from %s "+
			"to %s; change run.start and run.days", s.name, show(begin), show(end), show(first), show(last))
	}
	i, _ := slices.BinarySearch(s.breaks, s.row(first))
	if i < len(s.breaks) && s.ends[s.breaks[i]] < last {
		begin, end := s.ends[s.breaks[i]], s.starts[s.breaks[i]+1]
		return fault.Inputf("%s: it has no price from %s to %s in the building's standard time; choose other days, or let the "+
			"price before hold with tariff.table.longest_gap_h = %g", s.name, show(begin), show(end),
			math.Ceil(float64(end-begin)/3600))
	}
	return nil
}

// settleEnds gives each price the spacing of the rows around it, which may change within a file, and fills the
// gaps up to a length. In a table that lists changes alone, each holds until the next.
func (s *series) settleEnds(usual, longestGap time.Duration, changesAlone bool) (warnings []string) {
	const sameInARow = 4
	gap := func(row int) int64 { return s.starts[row+1] - s.starts[row] }
	rows, spacing, filled := len(s.starts), int64(usual.Seconds()), 0
	s.ends = make([]int64, rows)
	for row := range rows {
		regular := row+sameInARow < rows && gap(row) <= max(3600, spacing)
		for next := row + 1; regular && next < row+sameInARow; next++ {
			regular = gap(next) == gap(row)
		}
		if regular {
			spacing = gap(row)
		}
		s.ends[row] = s.starts[row] + spacing
		switch {
		case row == rows-1:
		case changesAlone || gap(row) <= spacing:
			s.ends[row] = s.starts[row+1]
		case gap(row)-spacing <= int64(longestGap.Seconds()):
			s.ends[row], filled = s.starts[row+1], filled+1
		default:
			s.breaks = append(s.breaks, row)
		}
	}
	if changesAlone {
		warnings = append(warnings, s.name+": its rows are unevenly spaced, so each price is taken to hold until the next")
	}
	if filled > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: the price before holds in its gaps, which number %d", s.name, filled))
	}
	return warnings
}

// Steps returns prices for some days, of which each holds from so many hours after a start until the next.
func Steps(name string, start time.Time, days int, fromH, prices []float64) *Tariff {
	s := &series{name: name, prices: prices}
	for _, hours := range fromH {
		s.starts = append(s.starts, start.Unix()+int64(math.Round(hours*3600)))
	}
	s.ends = append(slices.Clone(s.starts[1:]), max(start.AddDate(0, 0, days).Unix(), s.starts[len(s.starts)-1]+1))
	return &Tariff{series: s}
}
