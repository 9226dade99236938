package study

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// generate gives a run of a stock the building that its seed numbers, and a climate: the
// next file of a folder of weather, or else a made-up one.
func (p *planner) generate(s *scenarios.Scenario, assignments []string) (err error) {
	number, daily := s.Run.Seed, s.Trigger.MaxGapSteps == s.Run.StepsPerDay()
	if info, statErr := os.Stat(s.Weather.File); statErr == nil && info.IsDir() {
		files, known := p.weatherFolders[s.Weather.File]
		if !known {
			if files, err = weatherFilesIn(s); err != nil {
				return err
			}
			p.weatherFolders[s.Weather.File] = files
			// A bundle needs them all, for each building to meet the same one.
			p.study.source.Folders = append(p.study.source.Folders, s.Weather.File)
			for _, file := range files {
				p.noteFile(file)
			}
		}
		// Light and heavy buildings alternate, and both must meet every file.
		s.Weather.File = files[(number+1)/2%uint64(len(files))]
	} else if s.Weather.File == "" && s.Weather.Climate == 0 {
		s.Weather.Climate = number
	}
	if err := p.stock.Build(s, number); err != nil {
		return err
	}
	// The study's own keys count for more than what was drawn.
	for _, assignment := range assignments {
		if !strings.HasPrefix(strings.ToLower(strings.TrimSpace(assignment)), "weather.") {
			err = errors.Join(err, setUnlessPath(s, assignment))
		}
	}
	if daily {
		s.Trigger.MaxGapSteps = s.Run.StepsPerDay()
	}
	return errors.Join(err, s.Check())
}

// setUnlessPath leaves out files, which are already resolved against the study's folder.
func setUnlessPath(s *scenarios.Scenario, assignment string) error {
	key, _, _ := strings.Cut(strings.ToLower(assignment), "=")
	for named := range s.Files() {
		if strings.HasPrefix(named+".", strings.TrimSpace(key)+".") {
			return nil
		}
	}
	if slices.Contains([]string{"controller.kind", "trigger.kind"}, strings.TrimSpace(key)) {
		return nil // So are these, against the model and the user's code.
	}
	return settings.Set(s, ".", assignment)
}

// weatherFilesIn lists the files beneath the scenario's weather folder that cover its period, with sunlight.
func weatherFilesIn(s *scenarios.Scenario) (files []string, err error) {
	err = filepath.WalkDir(s.Weather.File, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() &&
			slices.Contains([]string{".epw", ".tm2", ".csv", ".mos"}, strings.ToLower(filepath.Ext(path))) &&
			assemble.Covers(s, path) {
			files = append(files, path)
		}
		return err
	})
	if err == nil && len(files) == 0 {
		err = fault.Inputf("%s holds no weather file with sunlight for the study's period; bridge weather FILE says how one is read",
			s.Weather.File)
	}
	return files, err
}
