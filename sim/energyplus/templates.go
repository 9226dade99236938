package energyplus

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
)

func isTemplate(o *idf.Object) bool { return epjson.Family(o.Kind) == "hvactemplate" }

// expandTemplates runs the ExpandObjects in EnergyPlus's folder, which one of the PyPI builds carries and cannot run by itself.
// Without that program, it returns the model as it is.
func expandTemplates(ctx context.Context, home string, text idf.Model) (_ idf.Model, err error) {
	program, missing := exec.LookPath(filepath.Join(home, "ExpandObjects"))
	if missing != nil || !slices.ContainsFunc(text, isTemplate) || slices.ContainsFunc(text, func(o *idf.Object) bool {
		return epjson.Family(o.Kind) == "groundheattransfer" // That takes further programs, which EnergyPlus starts.
	}) {
		return text, nil
	}
	folder, err := os.MkdirTemp("", "hvacbridge-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	// It reads lines of a limited length.
	var written strings.Builder
	for _, object := range text {
		written.WriteString(strings.Join(append([]string{object.Kind}, object.Fields...), ",\n") + ";\n")
	}
	if err := os.WriteFile(filepath.Join(folder, "in.idf"), []byte(written.String()), 0o600); err != nil {
		return nil, err
	}
	dictionary, noDictionary := os.ReadFile(filepath.Join(home, "Energy+.idd"))
	if noDictionary == nil {
		err = os.WriteFile(filepath.Join(folder, "Energy+.idd"), dictionary, 0o600)
	}
	process := exec.CommandContext(ctx, program)
	process.Dir = folder
	printed, failure := process.CombinedOutput()
	expanded, unread := os.ReadFile(filepath.Join(folder, "expanded.idf"))
	if err = errors.Join(err, failure, unread); err != nil {
		return nil, fault.Inputf("ExpandObjects could not expand its HVAC templates: %w: %.400s", err, printed)
	}
	if text, err = idf.Parse(string(expanded)); err != nil {
		return nil, err
	}
	// Without the dictionary it warns of every other type. Its errors stay, for EnergyPlus to tell.
	return slices.DeleteFunc(text, func(o *idf.Object) bool {
		return o.Is("Output:PreprocessorMessage") && strings.EqualFold(o.Field(1), "Warning")
	}), nil
}
