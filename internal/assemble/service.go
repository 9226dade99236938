package assemble

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/assemble/tokens"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// ServiceOptions holds the flags of bridge cloud.
type ServiceOptions struct {
	URL                                 string
	CertificateFile, KeyFile, TokenFile string
	// TokensFile lists a token for each building.
	TokensFile string
	Limits     cloud.Limits
}

// Cloud is a service that follows changes to its model and its tokens.
type Cloud struct {
	*cloud.Service
	files []*followedFile
}

// Serve answers until ctx ends.
func (c *Cloud) Serve(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	var followers sync.WaitGroup
	for _, file := range c.files {
		followers.Go(func() { file.follow(ctx) })
	}
	err := c.Service.Serve(ctx)
	cancel()
	followers.Wait()
	return err
}

// Service opens the port of a cloud that serves the actor of the scenario's model.
func Service(s *scenarios.Scenario, options ServiceOptions) (*Cloud, error) {
	c, config := &Cloud{}, cloud.ServiceConfig{URL: options.URL, Limits: options.Limits}
	if source := s.Controller.Model; !strings.HasPrefix(source, settings.BuiltinPrefix) {
		c.files = append(c.files, newFollowedFile(source, func() error { return c.reloadActor(source) }))
	}
	var actors []controller.ActorWeights // the oldest first
	for _, source := range append(legacy.ReleasedAs(s.Controller.Model), s.Controller.Model) {
		actor, err := servedActor(source)
		if err != nil {
			return nil, err
		}
		actors = append(actors, actor)
	}
	if len(actors) > 1 {
		config.Earlier, actors = &actors[0], actors[1:]
	}
	var err error
	if path := options.TokensFile; path != "" {
		config.Accounts = &cloud.Accounts{}
		c.files = append(c.files, newFollowedFile(path, func() error { return reloadAccounts(config.Accounts, path) }))
		if err := loadAccounts(config.Accounts, path); err != nil {
			return nil, err
		}
	}
	if config.Token, err = CloudToken(options.TokenFile); err != nil {
		return nil, err
	}
	if options.CertificateFile != "" {
		if config.Certificate, err = loadCertificate(options.CertificateFile, options.KeyFile); err != nil {
			return nil, err
		}
	}
	c.Service, err = cloud.Listen(actors[0], config)
	for i := 1; err == nil && i < len(actors); i++ {
		err = c.Replace(actors[i])
	}
	if _, atPort := errors.AsType[*net.OpError](err); atPort {
		return nil, err
	}
	return c, fault.Input(err)
}

func servedActor(source string) (controller.ActorWeights, error) {
	model, err := scenarios.LoadModel(source)
	if err != nil {
		return controller.ActorWeights{}, err
	}
	if model.Actor == nil && model.Linear != nil {
		slog.Info("The model is a linear controller. Each building sends its matrices, and the default actor is served too.")
		return servedActor(scenarios.DefaultModel)
	}
	if model.Actor == nil {
		return controller.ActorWeights{}, fault.Inputf("model %s has no actor for a cloud to serve", source)
	}
	return *model.Actor, nil
}

func (c *Cloud) reloadActor(source string) error {
	actor, err := servedActor(source)
	if err == nil {
		err = c.Replace(actor)
	}
	if err == nil {
		slog.Info(fmt.Sprintf("Serving actor %.12s", c.Actor()))
	}
	return err
}

func loadAccounts(accounts *cloud.Accounts, path string) error {
	list, err := tokens.Load(path)
	if err == nil {
		accounts.Set(list)
		slog.Info(fmt.Sprintf("Tokens in force: %d", len(list)))
	}
	return err
}

// reloadAccounts also takes a list from which the last building has been deleted.
func reloadAccounts(accounts *cloud.Accounts, path string) error {
	err := loadAccounts(accounts, path)
	if !errors.Is(err, tokens.ErrNoBuilding) {
		return err
	}
	accounts.Set(nil)
	slog.Info("Tokens in force: 0")
	return nil
}

func loadCertificate(certificateFile, keyFile string) (*tls.Certificate, error) {
	chain, chainErr := textfile.Read(certificateFile, textfile.SettingsLimit)
	key, keyErr := textfile.Read(keyFile, textfile.SettingsLimit)
	if err := errors.Join(chainErr, keyErr); err != nil {
		return nil, err
	}
	certificate, err := tls.X509KeyPair([]byte(chain), []byte(key))
	if err != nil {
		return nil, fault.Inputf("%s and %s are not a PEM certificate and its private key: %w", certificateFile, keyFile, err)
	}
	return &certificate, nil
}
