// Package parallel spreads numbered jobs over the cores.
package parallel

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Each does the jobs from 0 to count-1. The first error ends the context of the others.
func Each(ctx context.Context, count int, do func(ctx context.Context, job int) error) error {
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for job := range count {
		workers.Go(func() error { return do(ctx, job) })
	}
	return workers.Wait()
}

// All is [Each] for jobs that differ.
func All(ctx context.Context, jobs ...func(context.Context) error) error {
	return Each(ctx, len(jobs), func(ctx context.Context, job int) error { return jobs[job](ctx) })
}
