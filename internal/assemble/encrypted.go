package assemble

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const cloudTokenVariable = "HVACBRIDGE_CLOUD_TOKEN"

// encryptedActor puts the actor behind the scenario's circuit and cloud.
func encryptedActor(
	ctx context.Context, s *scenarios.Scenario, _ *scenarios.Model, actor controller.Controller, options Options,
) (controller.Controller, error) {
	remote, err := remoteCloud(s.Cloud)
	if err != nil {
		return nil, err
	}
	config := cloud.Config{
		Circuit: cloud.Circuit(s.Crypto.Circuit), Randomness: Randomness(s, options), Remote: remote,
		Fallback:   realFallback(s, actor),
		Parameters: crypto.Parameters{RingDegree: s.Crypto.RingDegree, ModulusBits: s.Crypto.ModulusBits},
		Provided:   s.Cloud.Provided(),
	}
	control, err := cloud.New(ctx, actor.(*controller.Actor), config)
	if errors.Is(err, crypto.ErrParameters) {
		return nil, fault.Inputf("crypto.ring_degree = %d, crypto.modulus_bits = %v: %w. Without these two keys, good ones are derived",
			s.Crypto.RingDegree, s.Crypto.ModulusBits, err)
	} else if err != nil {
		return nil, cloudError(ctx, err)
	}
	return control, nil
}

// encryptedMPC has the scenario's cloud work out the planner's products.
func encryptedMPC(
	ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, planner controller.Controller, options Options,
) (controller.Controller, error) {
	remote, err := remoteCloud(s.Cloud)
	if err != nil {
		return nil, err
	}
	local, err := plainMPC(s, model)
	if err != nil {
		return nil, err
	}
	control, err := cloud.NewMPC(ctx, planner.(cloud.Planner), cloud.Config{
		Randomness: Randomness(s, options), Remote: remote, Fallback: realFallback(s, local),
	})
	if err != nil {
		return nil, cloudError(ctx, err)
	}
	return control, nil
}

// cloudError marks all that fails at the start as a wrong setting, but for an outage.
func cloudError(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return errors.New("interrupted")
	case errors.Is(err, cloud.ErrUnreachable):
		return fmt.Errorf("%w; is bridge cloud running there?", err)
	}
	return fault.Input(err)
}

// Randomness returns the source of keys and encryption noise.
func Randomness(s *scenarios.Scenario, options Options) crypto.Randomness {
	if options.Reproducible {
		return crypto.Reproducible(s.Run.Seed)
	}
	return crypto.Randomness{}
}

// remoteCloud returns nil for the embedded cloud.
func remoteCloud(keys scenarios.Cloud) (*cloud.Remote, error) {
	if keys.URL == "" {
		return nil, nil
	}
	token, err := CloudToken(keys.TokenFile)
	if err != nil {
		return nil, err
	}
	remote := &cloud.Remote{URL: keys.URL, Token: token, Deadline: time.Duration(keys.DeadlineS * float64(time.Second))}
	if keys.CAFile != "" {
		certificates, err := textfile.Read(keys.CAFile, textfile.SettingsLimit)
		if err != nil {
			return nil, fmt.Errorf("cloud.ca_file: %w", err)
		}
		remote.RootCAs = x509.NewCertPool()
		if !remote.RootCAs.AppendCertsFromPEM([]byte(certificates)) {
			return nil, fault.Inputf("cloud.ca_file: %s holds no certificate in PEM form, which starts with -----BEGIN CERTIFICATE-----",
				keys.CAFile)
		}
	}
	return remote, nil
}

// CloudToken returns the token in a file, or with no file the one in the environment.
func CloudToken(file string) (token string, err error) {
	token, source := os.Getenv(cloudTokenVariable), cloudTokenVariable
	if file != "" {
		if token, err = textfile.Read(file, textfile.SettingsLimit); err != nil {
			return "", fmt.Errorf("the cloud's token: %w", err)
		}
		source = file
	}
	token = strings.TrimSpace(token)
	const longest = 4096
	if token == "" && file != "" || len(token) > longest ||
		strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fault.Inputf("%s must hold the cloud's token alone: one word of ASCII letters, digits and punctuation", source)
	}
	return token, nil
}
