package scenarios

import (
	"embed"
	"fmt"
	"net/url"
	"strings"

	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// boptestPrefix starts the name of a test case that stands for a scenario.
const boptestPrefix = "boptest:"

//go:embed boptest/*.toml
var boptestFiles embed.FS

// BOPTEST is the table [boptest].
type BOPTEST struct {
	Case     string  `toml:"case,omitempty" doc:"The test case. For one that we know, start from base = \"boptest:NAME\", which has its mapping."`
	URL      string  `toml:"url,omitempty" doc:"The address of the service, such as http://127.0.0.1:8000. The default is the environment variable HVACBRIDGE_BOPTEST_URL."`
	Period   string  `toml:"period,omitempty" doc:"The test period, by BOPTEST's name. The default is peak_heat_day. It sets run.start."`
	Prices   string  `toml:"prices,omitempty" oneof:"constant,dynamic,highly_dynamic" doc:"The price scenario. The default is constant."`
	TimeoutS float64 `toml:"timeout_s,omitzero" range:">0..86400" doc:"How long to wait for a free worker, and for each answer. The default is 900."`

	Forecast *BOPTESTForecast `toml:"forecast" doc:"What the service has told of the period. A record has it, so that it can be verified without the service."`
}

// BOPTESTForecast is the table [boptest.forecast]. Its lists begin at run.start.
type BOPTESTForecast struct {
	Version     string    `toml:"version" doc:"The version of BOPTEST."`
	StartS      float64   `toml:"start_s" range:"0.." doc:"The start of the test period, in seconds from New Year."`
	PriceFromH  []float64 `toml:"price_from_h" range:"0.." doc:"When each price begins, in hours from run.start."`
	PricePerKWH []float64 `toml:"price_per_kwh" doc:"The prices of electricity."`
	OutdoorC    []float64 `toml:"outdoor_c" doc:"The outdoor temperature at each hour."`
	SunWM2      []float64 `toml:"sun_w_m2" doc:"The sunlight on level ground at each hour."`
}

// openBOPTEST gives a case that we do not know no mapping, which its check then asks for.
func openBOPTEST(name string) (*settings.Document, error) {
	known, _ := boptestFiles.ReadFile("boptest/" + name + ".toml")
	return settings.Parse(boptestPrefix+name, ".", fmt.Sprintf(
		"run = {warmup_days = 7, days = 14}\nsensors = {temp_noise_k = 0, co2_noise_ppm = 0}\nboptest.case = %q\n%s", name, known))
}

func (s *Scenario) checkBOPTEST() error {
	keys, fed := &s.BOPTEST, s.FMU.Weather
	fed.OutdoorTemp = ""
	address, err := url.Parse(keys.URL)
	switch {
	case keys.Case == "" && *keys != (BOPTEST{}):
		return settings.Errorf("boptest.case", "name the test case, or run boptest:NAME")
	case keys.Case == "":
	case len(s.FMU.Zones) == 0:
		return settings.Errorf("boptest.case", `%q has no mapping here; start from base = "boptest:NAME" for one of %s, or map its signals `+
			"under [fmu.zones] as docs/boptest.md shows", keys.Case, strings.Join(stems(boptestFiles, "boptest"), ", "))
	case s.FMU.File+s.EnergyPlus.File != "":
		return settings.Errorf("boptest.case", "a file names a building too; keep one of them")
	case keys.URL != "" && (err != nil || address.User != nil):
		return settings.Errorf("boptest.url", "want an address such as http://127.0.0.1:8000, with no password, since a record keeps it")
	case s.Weather.File+s.Occupancy.File+s.Band.File != "" || fed != (fmu.WeatherVariables{}) || s.FMU.StepS != 0 ||
		s.FMU.StartS != nil:
		return settings.Errorf("boptest.case", "a test case has its own weather, people, band and clock; leave out the keys that give those")
	case s.Run.Days > 14 || s.Run.WarmupDays > 7:
		return settings.Errorf("run.days", "a test period has 14 days, after a warm-up of 7, and a run can have no more")
	case keys.Forecast != nil && (len(keys.Forecast.PriceFromH) != len(keys.Forecast.PricePerKWH) ||
		len(keys.Forecast.PriceFromH) == 0):
		return settings.Errorf("boptest.forecast", "price_from_h and price_per_kwh must be lists of one length")
	}
	return nil
}
