package reference

import (
	"errors"
	"fmt"
	"slices"
)

// check refuses a building whose equations would have no solution.
func (b *Building) check() error {
	if len(b.Zones) == 0 {
		return errors.New("the building has no zones")
	}
	enclosed := make([]bool, len(b.Zones))
	for i, p := range b.Partitions {
		first, second := p.Zones[0], p.Zones[1]
		if first == second || min(first, second) < 0 || max(first, second) >= len(b.Zones) {
			return fmt.Errorf("partition %d: it must join two different zones of the building, not %v", i, p.Zones)
		}
		if err := p.Construction.check(p.Area); err != nil {
			return fmt.Errorf("partition %d: %w", i, err)
		}
		enclosed[first], enclosed[second] = true, true
	}
	for i, zone := range b.Zones {
		if !enclosed[i] && len(zone.Surfaces)+len(zone.Windows) == 0 {
			return fmt.Errorf("zone %d: it needs a surface, a window or a partition", i)
		}
		if err := zone.check(); err != nil {
			return fmt.Errorf("zone %d: %w", i, err)
		}
	}
	return nil
}

func (z *Zone) check() error {
	if !(z.Volume > 0 && z.CapacityFactor > 0) {
		return errors.New("its volume and capacity factor must be positive")
	}
	if !(z.EmitterLag >= 0 && z.EmitterRadiantShare >= 0 && z.EmitterRadiantShare <= 1) {
		return errors.New("its emitter needs a lag of 0 or more, and a radiant share from 0 to 1")
	}
	for i, surface := range z.Surfaces {
		if err := surface.Construction.check(surface.Area); err != nil {
			return fmt.Errorf("surface %d: %w", i, err)
		}
	}
	for i, window := range z.Windows {
		if err := window.Glazing.check(window.Area); err != nil {
			return fmt.Errorf("window %d: %w", i, err)
		}
	}
	for _, block := range slices.Concat(z.Schedule.Weekday, z.Schedule.Weekend) {
		if block.MinPeople < 0 || block.MaxPeople < block.MinPeople {
			return fmt.Errorf("a block has %d to %d people", block.MinPeople, block.MaxPeople)
		}
	}
	return nil
}

func (c *Construction) check(area float64) error {
	if c == nil || len(c.Layers) == 0 || !(area > 0 && c.Emissivity > 0) {
		return errors.New("it needs an area, and a construction with layers and an emissivity")
	}
	for i, layer := range c.Layers {
		if !(layer.Thickness > 0 && layer.Conductivity > 0 && layer.Density >= 0 && layer.SpecificHeat >= 0) {
			return fmt.Errorf("layer %d is not physical: %+v", i, layer)
		}
	}
	return nil
}

func (g *Glazing) check(area float64) error {
	if g == nil || !(area > 0 && g.Emissivity > 0) {
		return errors.New("it needs an area, and a glazing with an emissivity")
	}
	rated := g.Panes == 0 && g.UValue > 0 && g.SHGC >= 0 && g.SHGC < 1
	glass := g.Panes > 0 && g.Thickness > 0 && g.Conductivity > 0 && (g.Gap > 0 || g.Panes == 1) &&
		g.Transmittance > 0 && g.Reflectance > 0 && g.Transmittance+g.Reflectance <= 1
	if !rated && !glass {
		return fmt.Errorf("its glazing is not physical: %+v", *g)
	}
	return nil
}
