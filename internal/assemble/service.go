package assemble

import (
	"crypto/tls"
	"errors"
	"net"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// ServiceOptions holds the flags of bridge cloud.
type ServiceOptions struct {
	URL                                 string
	CertificateFile, KeyFile, TokenFile string
	Limits                              cloud.Limits
}

// Service opens the port of a cloud that serves the actor of the scenario's model.
func Service(s *scenarios.Scenario, options ServiceOptions) (*cloud.Service, error) {
	model, err := scenarios.LoadModel(s.Controller.Model)
	if err != nil {
		return nil, err
	}
	if model.Actor == nil {
		return nil, fault.Inputf("model %s has no actor for a cloud to serve", s.Controller.Model)
	}
	config := cloud.ServiceConfig{URL: options.URL, Limits: options.Limits}
	if config.Token, err = CloudToken(options.TokenFile); err != nil {
		return nil, err
	}
	if options.CertificateFile != "" {
		if config.Certificate, err = loadCertificate(options.CertificateFile, options.KeyFile); err != nil {
			return nil, err
		}
	}
	service, err := cloud.Listen(*model.Actor, config)
	if _, atPort := errors.AsType[*net.OpError](err); atPort {
		return nil, err
	}
	return service, fault.Input(err)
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
