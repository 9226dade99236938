package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/audit"
)

func newAuditCommand() *cobra.Command {
	const fewestMonths, mostMonths = 5, 500
	var job audit.Job
	var asJSON, ofTraining bool
	var days int
	command := &cobra.Command{
		Use:   "audit [SCENARIO]",
		Short: "Measure what the cloud can learn about occupancy",
		Long: `Encryption hides the measurements, but not when they are sent. Train an eavesdropper
on simulated months and score it on others: how well does it tell whether anyone is
home, from the clock alone, from plaintext CO2, and from send times and sizes?

With --training, record a short encrypted training, and try to rebuild its readings
from the gradients that the cloud was given.`,
		Example: "  bridge audit\n  bridge audit --set trigger.kind=periodic --json\n  bridge audit --training",
		RunE: func(command *cobra.Command, args []string) (err error) {
			if job.Months < fewestMonths || job.Months > mostMonths {
				return fault.Inputf("--months is %d; it must be from %d to %d", job.Months, fewestMonths, mostMonths)
			}
			if flags := command.Flags(); flags.Changed("days") && !ofTraining || flags.Changed("months") && ofTraining ||
				days < 2 || days > 365 {
				return fault.Inputf("--training takes --days, from 2 to 365, and the audit of send times takes --months")
			}
			if job.Scenario, err = loadScenario(command, args); err != nil {
				return err
			}
			job.Progress = command.ErrOrStderr()
			if ofTraining {
				return auditTraining(command, job, days, asJSON)
			}
			result, err := audit.Run(command.Context(), job)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(command.OutOrStdout(), result)
			}
			return printAudit(command.OutOrStdout(), result)
		},
	}
	addScenarioFlags(command, "seed", "model", "weather")
	command.Flags().IntVar(&job.Months, "months", 24, "train on `N` months, and score on as many others")
	command.Flags().BoolVar(&job.Options.Reproducible, "reproducible", false,
		"derive keys and encryption noise from the seed, so that the figures repeat exactly")
	command.Flags().BoolVar(&ofTraining, "training", false,
		"attack the gradients of an encrypted training, and not the send times")
	command.Flags().IntVar(&days, "days", 7, "with --training, explore for `N` days")
	command.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return command
}

func printAudit(output io.Writer, result *audit.Result) error {
	interval := func(format string, e *audit.Estimate) string {
		if e == nil {
			return "-"
		}
		return fmt.Sprintf(format+" ("+format+" to "+format+")", e.Value, e.Low, e.High)
	}
	table := newTable(output)
	fmt.Fprintf(table, "%s: is anyone home? Trained on %d months and scored on %[2]d others, in which\n",
		result.Scenario, result.Months)
	fmt.Fprintf(table, "someone was home at %.0f %% of the steps and the building sent at %.1f %%.\n\n",
		result.HomePct, result.CommunicationRatePct)
	fmt.Fprintln(table, "  The eavesdropper sees\tBalanced accuracy, %\tGain over the clock\tWeekends only, %")
	row := func(sees string, score audit.Score) {
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", sees, interval("%.1f", score.Accuracy), interval("%+.1f", score.Gain),
			interval("%.1f", score.Weekends))
	}
	row("the clock alone", result.Clock)
	row("plaintext CO2", result.CO2)
	row("send times and sizes", result.Traffic)
	fmt.Fprint(table, "\nA blind guess scores 50. The brackets hold 95 % intervals.\n")
	switch {
	case result.SameTraffic:
		fmt.Fprintln(table, "The sends were the same in every month, so they reveal nothing about the occupants.")
	case result.Leaks:
		fmt.Fprintln(table, "The send times reveal occupancy. A periodic trigger's do not: see the scenario private.")
	default:
		fmt.Fprintln(table, "This eavesdropper found no leak, but the sends vary, so a better one might.")
	}
	if result.InTheClear != "" {
		fmt.Fprintln(table, result.InTheClear)
	}
	if result.Circuit == "none" {
		fmt.Fprintln(table, "This scenario is not encrypted: its controller also sees every reading that is sent.")
	}
	return table.Flush()
}

func auditTraining(command *cobra.Command, job audit.Job, days int, asJSON bool) error {
	result, err := audit.Training(command.Context(), job, days)
	if err != nil {
		return err
	} else if asJSON {
		return printJSON(command.OutOrStdout(), result)
	}
	table := newTable(command.OutOrStdout())
	fmt.Fprintf(table, "%s: can the cloud rebuild %d days of readings from %d updates?\n\n",
		result.Scenario, result.Days, result.Updates)
	fmt.Fprintln(table, "  Training\tTemperature error, K\tCO2 error, ppm\tRebuilt")
	errorOf := func(format string, miss *audit.Miss) string {
		if miss == nil {
			return "-"
		}
		return fmt.Sprintf(format+" ("+format+")", miss.Attack, miss.Averages)
	}
	row := func(training string, r audit.Rebuilding) {
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", training, errorOf("%.2f", r.Temp), errorOf("%.0f", r.CO2),
			map[bool]string{true: "yes", false: "no"}[r.Succeeds])
	}
	own := "this scenario's, with no noise"
	if result.Privacy != nil {
		own = fmt.Sprintf("this scenario's, at epsilon %.2g", result.Privacy.Epsilon)
	}
	row("public draws and no noise", result.Unprotected)
	row(own, result.Scenarios)
	row("the same, with its draws given away", result.Told)
	fmt.Fprint(table, "\nIn brackets is the error of knowing only the averages.\n")
	switch {
	case result.Scenarios.Succeeds:
		fmt.Fprintln(table, "The cloud can rebuild readings of this training. Leave out --reproducible, and lower crypto.training.epsilon.")
	case result.Told.Succeeds:
		fmt.Fprintln(table, "Only the secrecy of the draws stops this attack. A smaller crypto.training.epsilon, above 0, adds more noise.")
	case !result.Unprotected.Succeeds:
		fmt.Fprintln(table, "The attack fails even without protection, so this shows nothing. Fewer --days make it stronger.")
	default:
		fmt.Fprintln(table, "The attack works without protection, and here comes within a tenth of the averages' error.")
	}
	return table.Flush()
}
