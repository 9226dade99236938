package cloud

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// cheat has the cloud's next answer alone be 1% off.
func cheat(t *testing.T, subject *Controller, request controller.Request) {
	inputs, err := subject.actor.Inputs(request)
	check(t, err)
	want, forged := subject.actor.Outputs(inputs)[0], subject.actor.Weights()
	// The bias moves by as much as changes the first output by 1%.
	bias := &forged.Output[0][len(forged.Hidden)]
	for got, nudge := want, math.Copysign(1e-3, *bias); math.Abs(got/want-1) < 0.01; {
		*bias -= nudge
		actor, err := controller.NewActor(forged, subject.actor.Zones())
		check(t, err)
		got = actor.Outputs(inputs)[0]
	}
	circuit, _, err := hello{Circuit: subject.config.Circuit, Zones: 1}.circuit(forged)
	check(t, err)
	evaluator, err := circuit.NewEvaluator(subject.key.Setup())
	check(t, err)
	tapLink(subject.link, func(sent, answer []byte) ([]byte, error) {
		if sent[0] != requestFrame || evaluator == nil {
			return answer, nil
		}
		body, err := evaluator.Evaluate(sent[1:])
		evaluator = nil
		return frame(answerFrame, body), err
	})
}

func TestAnAnswerThatIsOnePercentOffIsRefusedAtThatStep(t *testing.T) {
	request := randomRequest(rand.New(rand.NewPCG(1, 1)), 1)
	request.Flows = []float64{0.123}
	for _, circuit := range []Circuit{Expanded, Layered} {
		subject := newController(t, newActor(t, controller.PerZone, 1), Config{Circuit: circuit, Fallback: Hold{}})
		key, keysSent := subject.key, subject.link.greeting[1]
		cheat(t, subject, request)
		if reply, err := subject.Control(t.Context(), request); err != nil || !reply.Fallback || !reply.WrongAnswer ||
			reply.Flows[0] != 0.123 {
			t.Fatalf("%s: got %+v, %v", circuit, reply, err)
		}
		if subject.key == key || circuit == Layered && bytes.Equal(keysSent, subject.link.greeting[1]) {
			t.Errorf("%s: the key was kept", circuit)
		}
		if reply := mustStep(t, subject); reply.WrongAnswer {
			t.Errorf("%s: the next answer was refused too", circuit)
		}
	}
	subject := newController(t, newActor(t, controller.PerZone, 1), Config{
		Circuit: Expanded, Remote: &Remote{URL: startService(t, ServiceConfig{}).URL()},
	})
	cheat(t, subject, request)
	if _, err := subject.Control(t.Context(), request); !errors.Is(err, ErrWrongAnswer) {
		t.Errorf("with no fallback: %v", err)
	}
}

func accountOf(token string) Account { return Account{TokenSHA256: sha256.Sum256([]byte(token))} }

func TestARevokedBuildingFallsBackAndAsksNoMore(t *testing.T) {
	const operator = "the operator's token"
	var accounts Accounts
	accounts.Set([]Account{accountOf("first"), accountOf("second")})
	url := startService(t, ServiceConfig{Accounts: &accounts, Token: operator}).URL()
	first, second := remoteController(t, Remote{URL: url, Token: "first"}, Hold{}),
		remoteController(t, Remote{URL: url, Token: "second"}, nil)
	mustStep(t, first)
	mustStep(t, second)
	accounts.Set([]Account{accountOf("second")})
	for range 3 {
		first.outage = false
		if reply, err := first.Control(t.Context(), randomRequest(rand.New(rand.NewPCG(1, 1)), 4)); err != nil ||
			!reply.Fallback {
			t.Fatalf("got %+v, %v", reply, err)
		}
	}
	if _, page := get(t, url, "/metrics", operator); !strings.Contains(page, `refusals_total{reason="token"} 1`+"\n") {
		t.Errorf("the token was not tried just once:\n%s", page)
	}
	if status, _ := get(t, url, "/metrics", "second"); status != 401 || mustStep(t, second).SetupBytes > 0 {
		t.Errorf("the other building reconnected, or got status %d for the metrics", status)
	}
}

func TestEachTokenHasItsOwnLimits(t *testing.T) {
	few, small, slow := accountOf("few"), accountOf("small"), accountOf("slow")
	few.Sessions, small.MemoryBytes, slow.RequestsPerMinute = 1, 1e4, 1
	var accounts Accounts
	accounts.Set([]Account{few, small, slow, accountOf("free")})
	url := startService(t, ServiceConfig{Accounts: &accounts}).URL()
	open := func(token string) error {
		_, err := New(t.Context(), newActor(t, controller.PerZone, 4), Config{
			Circuit: Expanded, Remote: &Remote{URL: url, Token: token},
		})
		return err
	}
	wantError(t, open(""), "refused the token")
	wantError(t, open("small"), "more than this building's token allows")

	holder := remoteController(t, Remote{URL: url, Token: "few"}, nil)
	_, err := Remote{URL: url, Token: "few"}.dial(t.Context(), 0)
	wantError(t, err, errQuota.Error())
	holder.Close()
	mustStep(t, remoteController(t, Remote{URL: url, Token: "few"}, nil))

	paced := remoteController(t, Remote{URL: url, Token: "slow"}, nil)
	mustStep(t, paced)
	_, err = paced.link.ask(t.Context(), nil)
	wantError(t, err, errQuota.Error())
	mustStep(t, remoteController(t, Remote{URL: url, Token: "free"}, nil))
}

func TestAShortTokenIsWarnedOfOnLoopback(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
	startService(t, ServiceConfig{Token: "x"}).stop()
	if !strings.Contains(log.String(), "could be guessed") {
		t.Errorf("the log has %q", log.String())
	}
}

func TestOpaqueParametersHoldTheSteepestActor(t *testing.T) {
	steep := controller.ActorWeights{
		Layout: controller.PerZone, Hidden: [][]float64{{0.5, -0.5, 0.5, -0.5, 1, 0}}, Output: [][]float64{{6, 0}},
	}
	other := controller.ActorWeights{
		Layout: controller.PerZone,
		Hidden: [][]float64{make([]float64, 6), make([]float64, 6)}, Output: [][]float64{{0, 0, 0}},
	}
	atCloud, _, cloudErr := steep.Expanded(1, true)
	atBuilding, _, err := other.Expanded(1, true)
	check(t, errors.Join(cloudErr, err))
	if atCloud.Info() != atBuilding.Info() {
		t.Errorf("%+v and %+v", atCloud.Info(), atBuilding.Info())
	}
}

func TestAnActorOfAnotherLayoutIsNotServed(t *testing.T) {
	service := startService(t, ServiceConfig{})
	wantError(t, service.Replace(controllertest.RandomWeights(controller.Dense, 2, 8, 1)), "serve it from another cloud")
	_, err := New(t.Context(), newActor(t, controller.PerZone, 1), Config{
		Circuit: Layered, Remote: &Remote{URL: service.URL()}, Provided: true,
	})
	wantError(t, err, "expanded circuit alone")
}

// The two formats have networks of the same shape, so nothing else would tell that the answers mean something else.
func TestAProviderAnswersEachFormatWithItsOwnActor(t *testing.T) {
	older, newer := builtInActor(t, scenarios.Format2Model), builtInActor(t, scenarios.DefaultModel)
	actors := newCatalogue(newer.Weights())
	asking := func(actor *controller.Actor) hello {
		return hello{Circuit: Expanded, Zones: 3, Provided: dialect(actor.Weights())}
	}
	_, err := actors.provide(asking(older))
	wantError(t, err, "the cloud's is adaptive of format 3")
	check(t, actors.replace(older.Weights()))
	for _, actor := range []*controller.Actor{older, newer} {
		if served := actors.newestIn(asking(actor).Provided); served.hash != actorHash(actor.Weights()) {
			t.Errorf("a building of %s is served %s", dialect(actor.Weights()), dialect(served.weights))
		}
	}
}

// swapAndRevoke has buildings ask without a pause while the actor is replaced and the
// first one's token is revoked. Every tenth holds the old actor; the others hold neither.
func swapAndRevoke(t testing.TB, buildings int) (answers int64) {
	weights := [...]controller.ActorWeights{
		servedWeights(), controllertest.RandomWeights(controller.PerZone, 1, 5, 2),
		controllertest.RandomWeights(controller.PerZone, 1, 3, 3),
	}
	hashes := []string{actorHash(weights[0]), actorHash(weights[1])}
	var accounts Accounts
	var list []Account
	for i := range buildings {
		list = append(list, accountOf(fmt.Sprint(i)))
	}
	accounts.Set(list)
	service := startService(t, ServiceConfig{Accounts: &accounts})
	var started sync.WaitGroup
	var changed atomic.Bool
	var count atomic.Int64
	started.Add(buildings)
	run := func(ctx context.Context, i int, subject *Controller, actors []*controller.Actor, begun func()) error {
		random := rand.New(rand.NewPCG(uint64(i), 0))
		for turn, after := 0, 0; after < 3; turn++ {
			late, request := changed.Load(), randomRequest(random, 4)
			reply, err := subject.Control(ctx, request)
			if i == 0 && turn > 0 && errors.Is(err, ErrRefused) {
				return nil
			} else if err != nil {
				return err
			}
			used := max(0, slices.Index(hashes, reply.ProviderModel))
			want, _ := actors[used].Control(ctx, request)
			if math.Abs(reply.Flows[3]-want.Flows[3]) > 1e-4 || turn > 0 && reply.SetupBytes > 0 ||
				subject.config.Provided && (reply.ProviderModel != hashes[used] || turn == 0 && used != 0 || late && used != 1) ||
				late && i == 0 {
				return fmt.Errorf("building %d, turn %d: %+v", i, turn, reply)
			}
			begun()
			if late {
				after++
			}
			count.Add(1)
		}
		return nil
	}
	var jobs []func() error
	for i := range buildings {
		var actors []*controller.Actor
		for _, each := range weights {
			actor, err := controller.NewActor(each, controllertest.Zones(4))
			check(t, err)
			actors = append(actors, actor)
		}
		own, config := actors[0], Config{
			Circuit: Expanded, Remote: &Remote{URL: service.URL(), Token: fmt.Sprint(i)}, Provided: i%10 != 1,
		}
		if config.Provided {
			own = actors[2]
		}
		subject, begun := newController(t, own, config), sync.OnceFunc(started.Done)
		jobs = append(jobs, func() error {
			defer begun()
			defer subject.Close() // A benchmark's many turns would run out of files.
			return run(t.Context(), i, subject, actors, begun)
		})
	}
	var group errgroup.Group
	for _, job := range jobs {
		group.Go(job)
	}
	started.Wait()
	check(t, service.Replace(weights[1]))
	accounts.Set(list[1:])
	changed.Store(true)
	check(t, group.Wait())
	// A building that holds the old actor may also come back.
	mustStep(t, remoteController(t, Remote{URL: service.URL(), Token: "1"}, nil))
	return count.Load()
}

func TestASwapAndARevocationDisturbNoOtherBuilding(t *testing.T) { swapAndRevoke(t, 30) }

func BenchmarkSwapAndRevokeUnderLoad(b *testing.B) {
	for b.Loop() {
		b.ReportMetric(float64(swapAndRevoke(b, 1000)), "answers")
	}
}
