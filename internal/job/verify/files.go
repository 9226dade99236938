package verify

import (
	"path/filepath"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func (r *Result) checkFiles(run *record.Record) {
	manifest, s := run.Manifest, run.Scenario
	var faults, matching []string
	for _, name := range []string{record.ScenarioFile, record.ModelFile, record.TraceFile, record.SummaryFile} {
		want, listed := manifest.SHA256[name]
		got := record.HashOfRegular(filepath.Join(run.Folder, name))
		// A killed run never got to hash its trace and its summary.
		growing := (name == record.TraceFile || name == record.SummaryFile) && !run.Summary.Complete
		switch {
		case !listed && (got == "" || growing):
		case !listed:
			faults = append(faults, name+" has no hash in the manifest")
		case got == "":
			faults = append(faults, name+" is missing")
		case got != want:
			faults = append(faults, name+" has changed since the run")
		default:
			matching = append(matching, name)
		}
	}
	if manifest.Seed != s.Run.Seed || manifest.Circuit != assemble.Circuit(s) {
		faults = append(faults, "the manifest's seed or circuit is not the scenario's")
	}
	if manifest.Secure != (manifest.Circuit != "none" && !manifest.Reproducible && !s.Crypto.AllowUnsafe) {
		faults = append(faults, "the manifest's claim of security does not follow from its circuit")
	}
	if len(faults) > 0 {
		r.set(checkFiles, Failed, "%s", strings.Join(faults, "; "))
	} else {
		r.set(checkFiles, Passed, "%s have their recorded hashes", strings.Join(matching, ", "))
	}
}

// findInput looks for a file that the run read, also in a folder that the user names.
func findInput(run *record.Record, key, folder string) (string, error) {
	path, changed := run.Find(key, folder)
	if path != "" {
		return path, nil
	}
	problem := "is missing"
	if changed {
		problem = "has changed since the run"
	}
	otherwise := ", or check the rest with --skip-plant"
	if key == scenarios.TariffKey {
		otherwise = ""
	}
	return "", fault.Inputf("%s, the run's %s, %s; name the folder that holds the original with --inputs%s",
		run.Manifest.Inputs[key].Path, key, problem, otherwise)
}
