package scenarios

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// Band is the table [band].
type Band struct {
	File      string `toml:"file,omitempty" path:"true" doc:"A table whose columns min_temp_c and max_temp_c give the band from each row's time on. A column such as east_min_temp_c is for that zone alone. An end with no column is the zone's own."`
	DateOrder string `toml:"date_order,omitempty" oneof:"auto,dmy,mdy" doc:"What comes first in a date such as 01/07/2016, where the table does not show it."`
	Table     *Table `toml:"table" doc:"Describes that table, whose quantities are min_temp and max_temp."`

	Schedules []energyplus.BandSchedule `toml:"schedules,omitempty" doc:"The bands as they were read from that table, an FMU or BOPTEST. A record has them, so that it can be verified."`
}

func (s *Scenario) checkBand() error {
	keys := &s.Band
	for i := range keys.Schedules {
		key := fmt.Sprint("band.schedules.", i+1)
		if err := cmp.Or(keys.Schedules[i].Check(key),
			s.checkMapped(key+".zones.", slices.Values(keys.Schedules[i].Zones))); err != nil {
			return err
		}
	}
	switch {
	case keys.File == "" && keys.Table != nil:
		return settings.Errorf("band.table", "no table is named; add band.file")
	case keys.File != "" && s.EnergyPlus.File != "":
		return settings.Errorf("band.file", "an EnergyPlus model has its own schedules; give it the file as a Schedule:File for its thermostats")
	}
	return nil
}
