// Command bridge controls a building's temperature and CO2 through a cloud that
// never sees the measurements. Run "bridge help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/base/child"
	"github.com/hvacbridge/hvacbridge/internal/base/version"
)

const (
	exitFailure  = 1
	exitBadInput = 2
)

var (
	rootCommand = &cobra.Command{
		Use:   "bridge",
		Short: "Encrypted, event-triggered control of a building's temperature and CO2",
		Long: `bridge lets an untrusted cloud control a building's temperature and CO2
without seeing the measurements. Start with "bridge run".`,
		Version:       version.Full(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	initCommand = commandGroup("init", "Write the files to start from")
)

func init() {
	initCommand.AddCommand(newInitEnergyPlusCommand(), newInitStudyCommand(), newInitTRNSYSCommand())
	rootCommand.AddCommand(initCommand, newAuditCommand(), newBundleCommand(), newCacheCommand(), newCheckCommand(),
		newCloudCommand(),
		newCompareCommand(),
		newRunCommand(), newScenariosCommand(),
		newServeCommand(), newSimulateCommand(), newStudyCommand(), newTrainCommand(), newVerifyCommand(),
		newWeatherCommand())
}

// commandGroup returns a command that only holds others.
func commandGroup(name, summary string) *cobra.Command {
	return &cobra.Command{
		Use: name, Short: summary, Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
}

func main() {
	child.Main()
	os.Exit(execute())
}

func execute() int {
	slog.SetDefault(slog.New(newLogHandler(os.Stderr)))
	arithmetic, err := crypto.Arithmetic()
	if err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		return exitBadInput
	}
	rootCommand.Version += "\nencryption arithmetic: " + arithmetic
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // nohup ignores it
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	defer stop()
	// The first Ctrl-C lets the record be finished. The second ends the program at once.
	context.AfterFunc(ctx, stop)

	// Cobra runs this once the command line has proved well-formed.
	wellFormed := false
	rootCommand.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups())
		wellFormed = err == nil
		return err
	}
	command, err := rootCommand.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !wellFormed:
		fmt.Fprintf(os.Stderr, "error: %v\nRun \"%s --help\" for usage.\n", err, command.CommandPath())
		return exitBadInput
	}
	fmt.Fprintln(os.Stderr, "error:", err)
	if hvacbridge.IsBadInput(err) {
		return exitBadInput
	}
	return exitFailure
}
