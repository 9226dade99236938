package cloud

import (
	"errors"
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
)

// session is the cloud's side of one connection, embedded or remote. It holds the
// weights and public evaluation keys, and is given nothing but frames.
type session struct {
	weights controller.ActorWeights
	// catalogue, if not nil, stands in for weights: it holds the actors of a service.
	catalogue *catalogue
	// embedded tells a cloud in the building's own process.
	embedded bool
	// admit, if not nil, may turn down a circuit for its size.
	admit     func(crypto.Info) error
	circuit   keyless
	evaluator crypto.Evaluator
}

// keyless is the part of a circuit that the cloud uses.
type keyless interface {
	Info() crypto.Info
	NewEvaluator(setup []byte) (crypto.Evaluator, error)
}

// expected is the protocol's state machine: the frame that must come next, and
// the most bytes that it may have.
func (s *session) expected() (kind byte, limit int) {
	switch {
	case s.circuit == nil:
		return helloFrame, maxTextBytes
	case s.evaluator == nil:
		return keysFrame, 1 + s.circuit.Info().SetupBytes
	}
	return requestFrame, 1 + s.circuit.Info().RequestBytes
}

// answer returns the frame to send back. With an error it is a refusal, and the last.
func (s *session) answer(received []byte) ([]byte, error) {
	body, err := s.handle(received)
	if err != nil {
		return frame(refusalFrame, []byte(excerpt(err.Error()))), err
	}
	return frame(answerFrame, body), nil
}

func (s *session) handle(received []byte) (body []byte, err error) {
	kind, limit := s.expected()
	if len(received) == 0 || received[0] != kind || len(received) > limit {
		return nil, fmt.Errorf("expected a frame of kind %c and at most %d bytes", kind, limit)
	}
	switch kind {
	case helloFrame:
		return nil, s.greet(received[1:])
	case keysFrame:
		s.evaluator, err = s.circuit.NewEvaluator(received[1:])
		return nil, err
	}
	return s.evaluator.Evaluate(received[1:])
}

func (s *session) greet(body []byte) error {
	h, err := parseHello(body)
	if err != nil {
		return err
	}
	if h.Zones < 1 || h.Zones > socket.CloudZones {
		return fmt.Errorf("the cloud serves 1 to %d zones, not %d", socket.CloudZones, h.Zones)
	}
	if h.Unsafe && !s.embedded {
		return errors.New("a remote cloud takes no unsafe parameters")
	}
	circuit, err := s.open(h)
	if err != nil {
		return err
	}
	if circuit.Info().Parameters != h.Parameters {
		return errors.New("the two sides derive different CKKS parameters; run the same hvacbridge version on both")
	}
	if s.admit != nil {
		if err := s.admit(circuit.Info()); err != nil {
			return err
		}
	}
	s.circuit = circuit
	return nil
}

func (s *session) open(h hello) (keyless, error) {
	if h.Circuit == trainingCircuit && h.Training != nil {
		return h.Training.plan(h.Zones)
	}
	if h.Circuit == linearCircuit && h.Matrix != nil {
		return h.awaitMatrix()
	}
	if s.catalogue == nil {
		s.catalogue = newCatalogue(s.weights)
	}
	if h.Provided != "" {
		return s.catalogue.provide(h)
	}
	actor := s.catalogue.find(h.Actor)
	if actor == nil {
		return nil, fmt.Errorf("the building has actor %.12s and the cloud serves %.12s; give both the same --model, or set cloud.model to provider",
			h.Actor, s.catalogue.newest().hash)
	}
	circuit, _, err := h.circuit(actor.weights)
	return circuit, err
}
