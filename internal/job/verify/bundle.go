package verify

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/job/bundle"
	"github.com/hvacbridge/hvacbridge/internal/job/study"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// Bundle checks the files of a bundle, and then its record, or each record that its study has kept.
func Bundle(ctx context.Context, file string, options Options) (*Result, error) {
	folder, err := os.MkdirTemp("", "hvacbridge-bundle-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	unpacked, err := bundle.Unpack(file, folder)
	if err != nil {
		return nil, err
	}
	if changed := unpacked.Changed(); len(changed) > 0 {
		return &Result{Checks: []Check{{checkNames[checkFiles], Failed, words.Listed(changed, 3) + " is not as it was packed"}}}, nil
	}
	if unpacked.Kind == bundle.Record {
		return Folder(ctx, folder, options)
	}
	result := &Result{Verified: true, Complete: true, Study: true, Checks: []Check{
		{checkNames[checkFiles], Passed, fmt.Sprintf("all %d files have the hashes that they were packed with", len(unpacked.SHA256))},
	}}
	options.Inputs = filepath.Join(folder, record.InputsFolder)
	records, err := study.Records(folder)
	if err != nil {
		return nil, err
	}
	for _, run := range records {
		one, err := Folder(ctx, run, options)
		if err != nil {
			return nil, fmt.Errorf("record %s: %w", filepath.Base(run), err)
		}
		result.Steps += one.Steps
		if err := one.Err(); err != nil {
			result.Verified, result.Checks = false, append(result.Checks,
				Check{"records", Failed, filepath.Base(run) + ": " + err.Error()})
			return result, nil
		}
	}
	if len(records) > 0 {
		result.Checks = append(result.Checks, Check{"records", Passed, fmt.Sprintf("all %d verify", len(records))})
	}
	result.Checks = append(result.Checks, Check{"results", Skipped,
		"bridge study on this file does the runs again, and compares them"})
	return result, nil
}
