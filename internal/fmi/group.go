package fmi

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"
)

// Group is some numeric variables that are read or set together, as float64s.
type Group struct {
	instance *Instance
	batches  []*batch
}

// batch is the group's variables of one type, which take one call.
type batch struct {
	cType      cType
	get, set   uintptr
	references []uint32
	// offsets holds where each reference's values start in the buffer.
	offsets []int
	count   int
	buffer  []uint64
	slots   []slot
	// arrays holds the arrays of which the group has elements. The buffer holds them whole.
	arrays []array
	label  string
}

// slot joins a position in the caller's values to one in the buffer.
type slot struct {
	value, buffered int
	// kept is the element in the instance's copy of an array, or nil.
	kept *float64
}

// array is where an array starts in the buffer, and the instance's copy of it.
type array struct {
	offset   int
	elements []float64
}

// cType moves one element of a C array.
type cType struct {
	load  func(array unsafe.Pointer, index int) float64
	store func(array unsafe.Pointer, index int, value float64)
}

type cNumber interface {
	float32 | float64 | int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64
}

func cTypeOf[T cNumber](prepare func(float64) float64) cType {
	at := func(array unsafe.Pointer, index int) *T {
		return (*T)(unsafe.Add(array, index*int(unsafe.Sizeof(T(0)))))
	}
	return cType{
		load:  func(array unsafe.Pointer, index int) float64 { return float64(*at(array, index)) },
		store: func(array unsafe.Pointer, index int, value float64) { *at(array, index) = T(prepare(value)) },
	}
}

func asIs(value float64) float64 { return value }

func asFlag(value float64) float64 { return math.Ceil(min(1, math.Abs(value))) }

// cTypes holds, by FMI version, the C type behind each name that follows Get and Set.
var cTypes = map[int]map[string]cType{
	2: {"Real": cTypeOf[float64](asIs), "Integer": cTypeOf[int32](math.Round), "Boolean": cTypeOf[int32](asFlag)},
	3: {
		"Float64": cTypeOf[float64](asIs), "Float32": cTypeOf[float32](asIs), "Boolean": cTypeOf[uint8](asFlag),
		"Int8": cTypeOf[int8](math.Round), "UInt8": cTypeOf[uint8](math.Round), "Int16": cTypeOf[int16](math.Round),
		"UInt16": cTypeOf[uint16](math.Round),
		"Int32":  cTypeOf[int32](math.Round), "UInt32": cTypeOf[uint32](math.Round), "Int64": cTypeOf[int64](math.Round),
		"UInt64": cTypeOf[uint64](math.Round),
	},
}

func (d *Description) accessor(variable Variable) string {
	if variable.Type == "Enumeration" {
		return map[int]string{2: "Integer", 3: "Int64"}[d.major]
	}
	return variable.Type
}

// IsNumeric reports whether a variable can be in a [Group].
func (d *Description) IsNumeric(variable Variable) bool {
	_, found := cTypes[d.major][d.accessor(variable)]
	return found
}

// Group prepares to read or set variables that [Description.Find] gave.
func (i *Instance) Group(variables ...Variable) (*Group, error) {
	group, byType := &Group{instance: i}, map[string]*batch{}
	for position, variable := range variables {
		if !i.model.IsNumeric(variable) {
			return nil, fmt.Errorf("%q is a %s, not a number", variable.Name, variable.Type)
		}
		name := i.model.accessor(variable)
		b := byType[name]
		if b == nil {
			b = &batch{cType: cTypes[i.model.major][name], label: variable.Name}
			var err error
			if b.get, err = i.model.function("Get" + name); err == nil {
				b.set, err = i.model.function("Set" + name)
			}
			if err != nil {
				return nil, err
			}
			byType[name], group.batches = b, append(group.batches, b)
		}
		b.add(position, variable, i.elementsOf(variable))
	}
	for _, b := range group.batches {
		b.buffer = make([]uint64, b.count)
		if len(b.slots) > 1 {
			b.label += " and others"
		}
	}
	return group, nil
}

// elementsOf returns the instance's copy of an array, or nil for a scalar. An array is set
// as a whole, and FMI 3 forbids reading between a setting and the next step. So the other
// elements come from this copy, which begins with the start values.
func (i *Instance) elementsOf(variable Variable) []float64 {
	if variable.Size > 1 && i.arrays[variable.reference] == nil {
		elements, starts := make([]float64, variable.Size),
			strings.Fields(strings.NewReplacer("true", "1", "false", "0").Replace(variable.Start))
		for n := range elements {
			if len(starts) > 0 {
				// One start value stands for all, and a bad one for 0.
				elements[n], _ = strconv.ParseFloat(starts[min(n, len(starts)-1)], 64)
			}
		}
		i.arrays[variable.reference] = elements
	}
	return i.arrays[variable.reference]
}

func (b *batch) add(position int, variable Variable, elements []float64) {
	known := slices.Index(b.references, variable.reference)
	if known < 0 {
		known = len(b.references)
		b.references, b.offsets = append(b.references, variable.reference), append(b.offsets, b.count)
		if elements != nil {
			b.arrays = append(b.arrays, array{b.count, elements})
		}
		b.count += max(1, variable.Size, len(elements))
	}
	place := slot{value: position, buffered: min(b.offsets[known]+variable.element, b.count-1)}
	if variable.element < len(elements) {
		place.kept = &elements[variable.element]
	}
	b.slots = append(b.slots, place)
}

// transfer calls a getter or a setter. FMI 2's have no last argument, and ignore it.
func (g *Group) transfer(b *batch, function uintptr, doing string) error {
	status, _, _ := purego.SyscallN(function, g.instance.handle,
		uintptr(unsafe.Pointer(&b.references[0])), uintptr(len(b.references)), uintptr(unsafe.Pointer(&b.buffer[0])),
		uintptr(b.count))
	if int32(status) == statusOK {
		return nil
	}
	return g.instance.check(int32(status), doing+b.label)
}

// Get reads the variables into values, in the group's order.
func (g *Group) Get(values []float64) error {
	for _, b := range g.batches {
		if err := g.transfer(b, b.get, "reading "); err != nil {
			return err
		}
		for _, slot := range b.slots {
			values[slot.value] = b.cType.load(unsafe.Pointer(&b.buffer[0]), slot.buffered)
		}
	}
	return nil
}

// Set writes the variables. Whole numbers are rounded.
func (g *Group) Set(values []float64) error {
	for _, b := range g.batches {
		for _, array := range b.arrays {
			for n, element := range array.elements {
				b.cType.store(unsafe.Pointer(&b.buffer[0]), array.offset+n, element)
			}
		}
		for _, slot := range b.slots {
			b.cType.store(unsafe.Pointer(&b.buffer[0]), slot.buffered, values[slot.value])
			if slot.kept != nil {
				*slot.kept = values[slot.value]
			}
		}
		if err := g.transfer(b, b.set, "setting "); err != nil {
			return err
		}
	}
	return nil
}
