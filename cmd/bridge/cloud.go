package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func newCloudCommand() *cobra.Command {
	var (
		options                    assemble.ServiceOptions
		urlFile                    string
		messageMB, keyMB, memoryMB int
	)
	command := &cobra.Command{
		Use:   "cloud [SCENARIO]",
		Short: "Run the cloud service, which answers encrypted requests from buildings",
		Long: `Run the controller on the encrypted measurements of many buildings. The service
never receives a secret key. To serve other machines it needs both TLS and a token.
It uses only the scenario's model. When the model's file or the file of --tokens
changes, the service reads it again without a restart.`,
		Example: `  bridge cloud
  bridge run --cloud ws://127.0.0.1:3158
  bridge cloud --model model.json --listen wss://0.0.0.0:3158 --tls-cert cert.pem --tls-key key.pem --token-file token.txt`,
		RunE: onScenario(func(command *cobra.Command, scenario *scenarios.Scenario) error {
			if command.Flags().Changed("tokens") && options.TokensFile == "" {
				return fault.Inputf("--tokens is empty")
			}
			limits := &options.Limits
			const mostMB = 1e9
			if min(limits.Sessions, messageMB, keyMB, memoryMB) < 1 || max(messageMB, keyMB, memoryMB) > mostMB ||
				limits.Idle <= 0 {
				return fault.Inputf("--idle and each --max flag must be above 0, and a size at most %d MB", int(mostMB))
			}
			limits.MessageBytes, limits.KeyBytes, limits.MemoryBytes = messageMB*words.Megabyte, keyMB*words.Megabyte,
				int64(memoryMB)*words.Megabyte
			service, err := assemble.Service(scenario, options)
			if err != nil {
				return err
			}
			fmt.Fprintf(command.ErrOrStderr(), "Serving actor %.12s at %s\n", service.Actor(), service.URL())
			if err := writeURL("url-file", urlFile, service.URL()); err != nil {
				return err
			}
			return service.Serve(command.Context())
		}),
	}
	addScenarioFlags(command, "model")
	flags, usual := command.Flags(), cloud.DefaultLimits()
	flags.StringVar(&options.URL, "listen", cloud.DefaultURL,
		"`URL` to serve at: ws://HOST:PORT or wss://HOST:PORT; port 0 picks a free one")
	flags.StringVar(&urlFile, "url-file", "", "write the URL, with its real port, to `FILE` once it is open")
	flags.StringVar(&options.CertificateFile, "tls-cert", "", "PEM `FILE` with the certificate chain, for wss://")
	flags.StringVar(&options.KeyFile, "tls-key", "", "PEM `FILE` with the certificate's private key")
	flags.StringVar(&options.TokenFile, "token-file", "",
		"`FILE` with the token that buildings must show (default: $HVACBRIDGE_CLOUD_TOKEN)")
	flags.StringVar(&options.TokensFile, "tokens", "",
		"`FILE` with a token for each building, from bridge cloud token add")
	flags.IntVar(&options.Limits.Sessions, "max-sessions", usual.Sessions, "buildings served at once")
	flags.IntVar(&messageMB, "max-message-mb", usual.MessageBytes/words.Megabyte, "size of one request")
	flags.IntVar(&keyMB, "max-key-mb", usual.KeyBytes/words.Megabyte, "size of one building's evaluation keys")
	flags.IntVar(&memoryMB, "max-memory-mb", int(usual.MemoryBytes/words.Megabyte),
		"estimated memory of all sessions together")
	flags.DurationVar(&options.Limits.Idle, "idle", usual.Idle, "time after which a silent building is disconnected")
	command.AddCommand(newTokenCommand())
	command.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return command
}
