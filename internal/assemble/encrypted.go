package assemble

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const cloudTokenVariable = "HVACBRIDGE_CLOUD_TOKEN"

// encryptedActor puts the actor behind the scenario's circuit and cloud.
func encryptedActor(
	ctx context.Context, s *scenarios.Scenario, _ plainBuilder, actor controller.Controller, options Options,
) (controller.Controller, error) {
	config, err := cloudConfig(s, actor, options)
	if err != nil {
		return nil, err
	}
	control, err := cloud.New(ctx, actor.(*controller.Actor), config)
	if err != nil {
		return nil, cloudError(ctx, blameParameters(s, err))
	}
	return control, nil
}

// encryptedPlanner has the scenario's cloud work out the planner's products.
func encryptedPlanner(
	ctx context.Context, s *scenarios.Scenario, plain plainBuilder, planner controller.Controller, options Options,
) (controller.Controller, error) {
	local, err := plain()
	if err != nil {
		return nil, err
	}
	config, err := cloudConfig(s, local, options)
	if err != nil {
		return nil, err
	}
	control, err := cloud.NewMPC(ctx, planner.(cloud.Planner), config)
	if err != nil {
		return nil, cloudError(ctx, blameParameters(s, err))
	}
	return control, nil
}

// cloudConfig takes the controller that cloud.on_failure = "actor" falls back on.
func cloudConfig(s *scenarios.Scenario, own controller.Controller, options Options) (cloud.Config, error) {
	remote, err := remoteCloud(s.Cloud)
	return cloud.Config{
		Circuit: cloud.Circuit(s.Crypto.Circuit), Randomness: Randomness(s, options), Remote: remote,
		Fallback:   realFallback(s, own),
		Parameters: crypto.Parameters{RingDegree: s.Crypto.RingDegree, ModulusBits: s.Crypto.ModulusBits},
		Unsafe:     s.Crypto.AllowUnsafe, Provided: s.Cloud.Provided(),
	}, err
}

func blameParameters(s *scenarios.Scenario, err error) error {
	if !errors.Is(err, crypto.ErrParameters) {
		return err
	}
	return fmt.Errorf("crypto.ring_degree = %d, crypto.modulus_bits = %v: %w. Without these two keys, good ones are derived",
		s.Crypto.RingDegree, s.Crypto.ModulusBits, err)
}

// ckksOf returns the parameters that a controller runs on, or nil for plaintext.
func ckksOf(control controller.Controller) *record.CKKS {
	encrypted, is := control.(interface{ CircuitInfo() crypto.Info })
	if !is {
		return nil
	}
	info := encrypted.CircuitInfo()
	return &record.CKKS{
		RingDegree: info.RingDegree, ModulusBits: math.Round(info.ModulusBits*10) / 10, InSecurityTable: info.Warning() == "",
	}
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
