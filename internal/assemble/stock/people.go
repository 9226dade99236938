package stock

import "github.com/hvacbridge/hvacbridge/scenarios"

// visit is a block with from half of the most people to all of them.
func visit(from, to float64, most int) scenarios.Block {
	return scenarios.Block{FromH: from, ToH: to, MinPeople: (most + 1) / 2, MaxPeople: most}
}

func headcount(d dice, area, leastEach, mostEach float64) int {
	return max(1, int(area/d.scale(leastEach, mostEach)+0.5))
}

func office(d dice, area float64) scenarios.Schedule {
	people, start := headcount(d, area, 8, 25), d.between(7, 9)
	return scenarios.Schedule{Weekday: []scenarios.Block{
		visit(start, 12, people), visit(13, tidy(start+9), people), visit(tidy(start+1), tidy(start+8), (people+2)/3),
	}}
}

func shop(d dice, area float64) scenarios.Schedule {
	people, start := headcount(d, area, 6, 20), d.between(8, 10)
	day := []scenarios.Block{visit(start, tidy(start+11), (people+2)/3), visit(11.5, 14, people), visit(16.5, 19, people)}
	return scenarios.Schedule{Weekday: day, Weekend: day}
}

func home(d dice, area float64) scenarios.Schedule {
	people := min(headcount(d, area, 10, 30), 6)
	if d.IntN(2) == 0 {
		return scenarios.Schedule{
			Weekday: []scenarios.Block{visit(22.5, 6.5, people)}, Weekend: []scenarios.Block{visit(23, 8, people)},
		}
	}
	return scenarios.Schedule{
		Weekday: []scenarios.Block{visit(6.5, 8, people), visit(17.5, 22.5, people)},
		Weekend: []scenarios.Block{visit(8.5, 13, people), visit(15, 23, people)},
	}
}
