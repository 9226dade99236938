package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/assemble/tokens"
)

func newTokenCommand() *cobra.Command {
	var (
		path     string
		building tokens.Building
	)
	add := &cobra.Command{
		Use: "add NAME", Short: "Print a new token for a building, and store its hash", Args: cobra.ExactArgs(1),
		Example: "  bridge cloud token add library > library-token.txt",
		RunE: func(command *cobra.Command, args []string) error {
			building.Name = args[0]
			token, err := tokens.Add(path, building)
			if err == nil {
				_, err = fmt.Fprintln(command.OutOrStdout(), token)
			}
			return err
		},
	}
	add.Flags().IntVar(&building.Sessions, "max-sessions", 8, "connections at once; 0 leaves only the service's limit")
	add.Flags().IntVar(&building.MemoryMB, "max-memory-mb", 0,
		"estimated memory of its sessions; 0 leaves only the service's limit")
	add.Flags().IntVar(&building.RequestsPerMinute, "max-requests-per-minute", 0, "its pace; 0 is any")
	revoke := &cobra.Command{
		Use: "revoke NAME", Short: "Void a building's token, and end its sessions", Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error { return tokens.Revoke(path, args[0]) },
	}
	command := commandGroup("token", "Give each building a token of its own")
	command.Long = "Keep the file of bridge cloud --tokens. A running cloud takes up a change within two seconds."
	command.PersistentFlags().StringVar(&path, "tokens", "tokens.toml", "the `FILE` of tokens")
	command.AddCommand(add, revoke)
	return command
}
