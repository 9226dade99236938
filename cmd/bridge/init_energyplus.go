package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	example "github.com/hvacbridge/hvacbridge/examples/energyplus"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

func newInitEnergyPlusCommand() *cobra.Command {
	var model, weather string
	command := &cobra.Command{
		Use:   "energyplus DIR",
		Short: "Write a scenario.toml for an EnergyPlus model",
		Long: `Write into DIR the scenario that "bridge run MODEL --weather FILE" would run, with
the model's zones and their sized actuators, to edit. The model is not changed.

Without --from, it writes an example model there too.`,
		Example: `  bridge init energyplus office --from office.idf --weather chicago.epw
  bridge init energyplus example --weather public:chicago`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("from") && !energyplus.IsModel(model) {
				return fault.Inputf("--from %q: name an EnergyPlus model, which ends in .idf or .epJSON", model)
			}
			path := filepath.Join(args[0], "scenario.toml")
			if err := initEnergyPlus(command.Context(), path, model, weather); err != nil {
				return fault.Input(err)
			}
			flag := ""
			if weather == "" {
				flag = " --weather FILE.epw"
			}
			fmt.Fprintf(command.OutOrStdout(), "Wrote %s. Edit it, or check it and try it as it is:\n\n  bridge check \"%[2]s\"%[3]s\n  bridge run \"%[2]s\"%[3]s\n",
				path, path, flag)
			return nil
		},
	}
	command.Flags().StringVar(&model, "from", "", "the `MODEL`, in IDF or epJSON (default: an example)")
	command.Flags().StringVar(&weather, "weather", "", "the EPW `FILE` to size the actuators on, and to run in")
	return command
}

// initEnergyPlus writes the scenario at path. If it fails, it takes back what it has written.
func initEnergyPlus(ctx context.Context, path, model, weather string) (err error) {
	folder, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); err == nil {
		return fmt.Errorf("%s already exists and is left as it is; choose another folder", path)
	}
	var written []string
	defer func() {
		for i := 0; err != nil && i < len(written); i++ {
			err = errors.Join(err, os.Remove(written[i]))
		}
	}()
	if model == "" {
		for _, file := range [][2]string{{"two-rooms.idf", example.Model}, {"own-hvac.toml", example.OwnHVAC}} {
			if err := createFile(filepath.Join(folder, file[0]), file[1]); err != nil {
				return err
			}
			written = append(written, filepath.Join(folder, file[0]))
		}
		model = written[0]
	}
	scenario, err := assemble.Load(ctx, ".", model, nil, "weather.file="+weather)
	if err != nil {
		return err
	}
	// A file in the scenario's folder can move with it.
	for _, file := range []*string{&scenario.EnergyPlus.File, &scenario.Weather.File} {
		if inside, err := filepath.Rel(folder, *file); err == nil && filepath.IsLocal(inside) {
			*file = inside
		}
		*file = filepath.ToSlash(*file)
	}
	for file, given := range map[*string]string{&scenario.EnergyPlus.File: model, &scenario.Weather.File: weather} {
		if strings.HasPrefix(given, settings.PublicPrefix) {
			*file = given
		}
	}
	var text strings.Builder
	return cmp.Or(energyPlusScenario.Execute(&text, scenario), createFile(path, text.String()))
}

func tomlValue(value any) (string, error) {
	line, err := toml.Marshal(map[string]any{"v": value})
	return strings.TrimSpace(strings.TrimPrefix(string(line), "v = ")), err
}

var energyPlusScenario = template.Must(template.New("").Funcs(template.FuncMap{"toml": tomlValue}).Parse(
	`# An EnergyPlus model whose HVAC gives way to supply air and a heater in each zone.
# docs/energyplus.md explains it, and docs/scenario.md lists every key.
name = {{toml .Name}}

[energyplus]
file = {{toml .EnergyPlus.File}}

[weather]
{{if .Weather.File}}file = {{toml .Weather.File}}{{else}}# file = "FILE.epw"{{end}}

[run]
start = "{{.Run.Start}}"   # the year sets the days of the week
warmup_days = {{.Run.WarmupDays}}
days = {{.Run.Days}}
step_s = {{.Run.StepS}}

[controller]
kind = "{{.Controller.Kind}}"

[trigger]
kind = "{{.Trigger.Kind}}"

[supply]
temp_c = {{.Supply.TempC}}

# Each zone's band follows the model's thermostat, unless you give min_temp_c and max_temp_c.
# A size that is left out is worked out at each run. Remove them if you change the weather,
# a band, a CO2 limit or the supply temperature.
{{- range .Zones}}

[[zones]]
name = {{toml .Name}}
{{- if $.Weather.File}}
max_flow_kg_s = {{toml .MaxFlowKgS}}
max_heat_w = {{printf "%.0f" .MaxHeatW}}
# min_temp_c = {{.MinTempC}}
# max_temp_c = {{.MaxTempC}}
{{- end}}
max_co2_ppm = {{.MaxCO2PPM}}
{{- end}}
`))
