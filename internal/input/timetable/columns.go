package timetable

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

// unit finds a spelling among the units that the quantity may have.
func (w *Want) unit(spelling string) (units.Unit, units.Quantity, bool) {
	for _, quantity := range w.Quantities {
		if unit, found := units.Find(quantity, spelling, w.Supply); found {
			return unit, quantity, true
		}
	}
	return units.Unit{}, 0, false
}

func (w *Want) isLike(name string) bool {
	key := textfile.Key(name)
	return w.Like != nil && w.Like.MatchString(key) && (w.Unlike == nil || !w.Unlike.MatchString(key))
}

// ending is a column's name, split before what may be a unit.
type ending struct{ stem, unit string }

var (
	wordBreak = regexp.MustCompile(`[\s_,;:/.-]+|[°º℃℉%]|\p{Ll}\p{Lu}`)
	// Loggers add a method to a name, as in AirTemp_C_Avg.
	methodEnding = regexp.MustCompile(`(?i)[ _](avg|mean)$`)
)

// endings lists the ways to split a name, from no unit to the longest.
func endings(name string) []ending {
	const longestUnit = 20
	bare, _ := textfile.CutBrackets(name)
	bare = methodEnding.ReplaceAllString(bare, "")
	var list []ending
	for _, span := range wordBreak.FindAllStringIndex(bare, -1) {
		at := span[0]
		if bare[at] >= 'a' && bare[at] <= 'z' {
			at++
		}
		unit := strings.TrimPrefix(strings.TrimLeft(bare[at:], " _,;:/.-"), "in ")
		// A lone digit numbers a sensor.
		if at > 0 && unit != "" && unit != "1" && len(unit) <= longestUnit {
			list = append(list, ending{textfile.Key(bare[:at]), unit})
		}
	}
	return append(list, ending{stem: textfile.Key(bare)}, ending{stem: textfile.Key(name)})
}

// nameIndex finds the Wants that go by a name.
func (f *File) nameIndex() map[string][]int {
	index := map[string][]int{}
	for i, want := range f.Wants {
		for _, name := range slices.Concat(want.Own, want.Names, want.Vague) {
			if key := textfile.Key(name); key != "" && !slices.Contains(index[key], i) {
				index[key] = append(index[key], i)
			}
		}
	}
	return index
}

// candidates returns, for each Want that has any, the columns that go by one of its names,
// with or without a unit.
func (f *File) candidates(h *textfile.Header, index map[string][]int) map[int][]int {
	const longestName = 300
	found := map[int][]int{}
	for column, name := range h.Names {
		if len(name) > longestName {
			continue
		}
		for _, split := range endings(name) {
			for _, i := range index[split.stem] {
				if _, _, known := f.Wants[i].unit(split.unit); (known || split.unit == "") && !slices.Contains(found[i], column) {
					found[i] = append(found[i], column)
				}
			}
		}
	}
	return found
}

// hasWanted reports whether a header has a needed quantity or, where none is needed, any.
func (f *File) hasWanted(h *textfile.Header, index map[string][]int) bool {
	candidates := f.candidates(h, index)
	anyNeeded := slices.ContainsFunc(f.Wants, func(want Want) bool { return want.Needed })
	for i, want := range f.Wants {
		if anyNeeded && !want.Needed {
			continue
		}
		if name, given := f.Keys.Columns[want.Key]; given && h.Column(name) >= 0 ||
			!given && (len(candidates[i]) > 0 || h.Column(want.Own...) >= 0) {
			return true
		}
	}
	return false
}

// Has reports whether the table has a column for the Want with this key.
func (f *File) Has(key string) bool {
	if name, given := f.Keys.Columns[key]; given {
		return name != ""
	}
	i := slices.IndexFunc(f.Wants, func(want Want) bool { return want.Key == key })
	return len(f.candidates(f.Table.Header, f.nameIndex())[i]) > 0
}

// Skip leaves a Want unread, unless the keys name its column.
func (f *File) Skip(key string) {
	i := slices.IndexFunc(f.Wants, func(want Want) bool { return want.Key == key })
	f.Wants[i].Own, f.Wants[i].Names, f.Wants[i].Vague = nil, nil, nil
}

// named returns the column that a key names.
func (f *File) named(key, name string) (int, error) {
	if column := slices.Index(f.Table.Names, name); column >= 0 && !slices.Contains(f.Table.Names[column+1:], name) {
		return column, nil
	}
	column, err := f.Table.Only(name)
	if err == nil && column < 0 {
		err = f.Table.Errorf("%s.%s names the column %q, and the columns are %s%s",
			f.Prefix, key, name, listed(f.Table.Names), fault.Suggest(name, f.Table.Names))
	}
	return column, err
}

func (f *File) findColumns() (err error) {
	candidates := f.candidates(f.Table.Header, f.nameIndex())
	f.places = slices.Repeat([]int{-1}, len(f.Wants))
	// A column that the keys name, or that has exactly a Want's own name, is no other's candidate.
	taken := map[int]bool{}
	for i, want := range f.Wants {
		name, given := f.Keys.Columns[want.Key]
		if given && name != "" {
			if f.places[i], err = f.named("columns."+want.Key, name); err != nil {
				return err
			}
			taken[f.places[i]] = true
		}
	}
	owners := f.exactOwners()
	for i, want := range f.Wants {
		if _, given := f.Keys.Columns[want.Key]; given {
			continue
		}
		free := slices.DeleteFunc(candidates[i], func(column int) bool {
			owner, owned := owners[column]
			return taken[column] || owned && owner != i
		})
		if f.places[i], err = f.choose(&want, free); err != nil {
			return err
		}
	}
	return f.checkPlaces()
}

func (f *File) exactOwners() map[int]int {
	owners := map[int]int{}
	for i, want := range f.Wants {
		for _, name := range want.Own {
			if column := f.Table.Column(name); column >= 0 &&
				strings.EqualFold(strings.TrimPrefix(f.Table.Names[column], "'"), name) {
				owners[column] = i
			}
		}
	}
	return owners
}

// choose returns the one column among the candidates, or -1 for none.
func (f *File) choose(want *Want, candidates []int) (int, error) {
	names := f.Table.Names
	for _, name := range want.Own {
		column, err := f.Table.Only(name)
		if err != nil {
			return -1, err
		}
		if !slices.Contains(candidates, column) && (column < 0 || textfile.Key(name) != "") {
			continue
		}
		for _, other := range candidates {
			if other != column && !slices.ContainsFunc(want.Own, func(own string) bool { return f.Table.Column(own) == other }) {
				f.warnf("%s is read from %q, and not from %q; %s.columns chooses", want.Key, names[column], names[other], f.Prefix)
			}
		}
		return column, nil
	}
	if len(candidates) == 0 {
		return -1, nil
	}
	isVague := func(split ending) bool {
		return slices.ContainsFunc(want.Vague, func(name string) bool { return textfile.Key(name) == split.stem })
	}
	if len(candidates) == 1 && slices.ContainsFunc(endings(names[candidates[0]]), isVague) {
		for column, name := range names {
			if column != candidates[0] && want.isLike(name) {
				candidates = append(candidates, column)
			}
		}
		doubts := func(name string) bool { return want.Doubt != nil && want.Doubt.MatchString(textfile.Key(name)) }
		if other := slices.IndexFunc(names, doubts); other >= 0 {
			f.warnf("%q is taken for %s, although the table also has %q; confirm or correct it with %s.columns.%s",
				names[candidates[0]], want.Key, names[other], f.Prefix, want.Key)
		}
	}
	if len(candidates) > 1 {
		first, second := names[candidates[0]], names[candidates[1]]
		return -1, f.Table.Errorf("%q and %q could both be %s; name the right one in the scenario:%s",
			first, second, want.Key,
			Paste(f.Prefix, Line("columns", want.Key, second)+"   # or "+listed([]string{first})))
	}
	return candidates[0], nil
}

func (f *File) checkPlaces() error {
	readers := map[int]string{}
	for i, want := range f.Wants {
		place := f.places[i]
		_, byKey := f.Keys.Columns[want.Key]
		_, hasUnit := f.Keys.Units[want.Key]
		hasUnit = hasUnit && !byKey && len(want.Own)+len(want.Names) > 0
		switch other, shared := readers[place]; {
		case place < 0 && (want.Needed || hasUnit):
			return f.refuseTable("no column is known to hold " + want.Key)
		case place >= 0 && shared && !byKey:
			return f.Table.Errorf("%q could be %s or %s; name the column of each in the scenario:%s",
				f.Table.Names[place], other, want.Key,
				Paste(f.Prefix, Line("columns", other, f.Table.Names[place]), Line("columns", want.Key, "")))
		}
		readers[place] = want.Key
	}
	return nil
}
