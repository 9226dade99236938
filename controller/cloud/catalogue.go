package cloud

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
)

const (
	// actorHashBytes lead each answer of a provider's actor.
	actorHashBytes = sha256.Size
	keptActors     = 16
)

// catalogue holds the actor that a cloud serves, and those that it has served before.
type catalogue struct {
	mutex  sync.RWMutex
	actors []*servedActor // the newest first
}

type servedActor struct {
	weights controller.ActorWeights
	hash    string
}

func newCatalogue(newestFirst ...controller.ActorWeights) *catalogue {
	c := &catalogue{}
	for _, weights := range newestFirst {
		c.actors = append(c.actors, &servedActor{weights, actorHash(weights)})
	}
	return c
}

// dialect names what an actor's inputs and answers mean. A rule changes both, within the same layout.
func dialect(weights controller.ActorWeights) controller.Layout {
	return weights.Layout + controller.Layout(legacy.ActorWith(weights.Rule).Dialect)
}

func (c *catalogue) newest() *servedActor {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	return c.actors[0]
}

func (c *catalogue) find(hash string) *servedActor {
	return c.newestThat(func(actor *servedActor) bool { return actor.hash == hash })
}

func (c *catalogue) newestIn(asked controller.Layout) *servedActor {
	return c.newestThat(func(actor *servedActor) bool { return dialect(actor.weights) == asked })
}

func (c *catalogue) newestThat(suits func(*servedActor) bool) *servedActor {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	if at := slices.IndexFunc(c.actors, suits); at >= 0 {
		return c.actors[at]
	}
	return nil
}

func (c *catalogue) replace(weights controller.ActorWeights) error {
	if err := weights.Check(); err != nil {
		return fmt.Errorf("actor: %w", err)
	}
	if layout := c.newest().weights.Layout; weights.Layout != layout {
		return fmt.Errorf("the buildings encrypt the inputs of the %s layout, and this actor is %s; serve it from another cloud",
			layout, weights.Layout)
	}
	if before := dialect(c.newest().weights); before != dialect(weights) {
		slog.Warn(fmt.Sprintf("this actor is %s and the last was %s. A building on the provider's model gets the newest of its own kind, "+
			"and after a restart only the new kind is served", dialect(weights), before))
	}
	next := &servedActor{weights, actorHash(weights)}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	earlier := slices.DeleteFunc(c.actors, func(actor *servedActor) bool { return actor.hash == next.hash })
	c.actors = slices.Insert(earlier[:min(len(earlier), keptActors-1)], 0, next)
	return nil
}

// provided answers a building that does not hold the actor, with whichever is the newest.
// The circuit's parameters do not depend on the weights, so the building's key outlasts a change.
type provided struct {
	catalogue *catalogue
	hello     hello
	actor     *servedActor
	info      crypto.Info
	evaluator crypto.Evaluator
}

func (c *catalogue) provide(h hello) (keyless, error) {
	actor := c.newestIn(h.Provided)
	if actor == nil {
		return nil, fmt.Errorf("the building's own model is %.20s and the cloud's is %s; give the building any model of that layout",
			h.Provided, dialect(c.newest().weights))
	}
	circuit, _, err := h.circuit(actor.weights)
	if err != nil {
		return nil, err
	}
	return &provided{catalogue: c, hello: h, info: circuit.Info()}, nil
}

func (p *provided) Info() crypto.Info { return p.info }

// NewEvaluator is given no keys, since the session holds that frame to the circuit's length.
func (p *provided) NewEvaluator([]byte) (crypto.Evaluator, error) { return p, nil }

func (p *provided) Evaluate(request []byte) ([]byte, error) {
	actor := cmp.Or(p.catalogue.newestIn(p.hello.Provided), p.actor)
	if actor == nil {
		return nil, errors.New("the cloud no longer serves a model of the building's format")
	}
	if actor != p.actor {
		circuit, _, err := p.hello.circuit(actor.weights)
		if err != nil {
			return nil, err
		}
		if p.evaluator, err = circuit.NewEvaluator(nil); err != nil {
			return nil, err
		}
		p.actor = actor
	}
	reply, err := p.evaluator.Evaluate(request)
	hash, _ := hex.DecodeString(p.actor.hash) // It was encoded here.
	return append(hash, reply...), err
}

func cutActorHash(answer []byte) (hash string, rest []byte, err error) {
	if len(answer) < actorHashBytes {
		return "", nil, errors.New("the cloud's answer does not name its actor")
	}
	return hex.EncodeToString(answer[:actorHashBytes]), answer[actorHashBytes:], nil
}
