package cloud

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
)

const serveVariable = "HVACBRIDGE_TEST_SERVE"

func servedWeights() controller.ActorWeights {
	return controllertest.RandomWeights(controller.PerZone, 1, 8, 1)
}

// TestMain turns the test binary into a service when asked, so that a test can kill it.
func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	address := os.Getenv(serveVariable)
	if address == "" {
		os.Exit(m.Run())
	}
	log.SetOutput(os.Stderr)
	service, err := Listen(servedWeights(), ServiceConfig{URL: address})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(service.URL())
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer cancel()
		_, _ = io.Copy(io.Discard, os.Stdin) // ends with the parent
	}()
	if err := service.Serve(ctx); err != nil {
		log.Fatal(err)
	}
}

const anyPort = "ws://127.0.0.1:0"

// startProcess runs a service in a process of its own.
func startProcess(t testing.TB, address string) (url string, kill func()) {
	t.Helper()
	self, err := os.Executable()
	check(t, err)
	command := exec.Command(self)
	command.Env, command.Stderr = append(os.Environ(), serveVariable+"="+address), os.Stderr
	_, err = command.StdinPipe()
	check(t, err)
	out, err := command.StdoutPipe()
	check(t, err)
	kill = start(t, command)
	url, err = bufio.NewReader(out).ReadString('\n')
	check(t, err)
	return strings.TrimSpace(url), kill
}

func start(t testing.TB, command *exec.Cmd) (kill func()) {
	check(t, command.Start())
	kill = sync.OnceFunc(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	t.Cleanup(kill)
	return kill
}

type runningService struct {
	*Service
	stop func()
}

func startService(t testing.TB, config ServiceConfig) runningService {
	t.Helper()
	if config.URL == "" {
		config.URL = anyPort
	}
	service, err := Listen(servedWeights(), config)
	check(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- service.Serve(ctx) }()
	stop := sync.OnceFunc(func() {
		cancel()
		check(t, <-done)
	})
	t.Cleanup(stop)
	return runningService{service, stop}
}

func remoteController(t testing.TB, remote Remote, fallback controller.Controller) *Controller {
	t.Helper()
	return newController(t, newActor(t, controller.PerZone, 4),
		Config{Circuit: Expanded, Remote: &remote, Fallback: fallback})
}

// step asks for flows and checks that they are the actor's, from the cloud.
func step(ctx context.Context, subject *Controller, random *rand.Rand) (controller.Reply, error) {
	reply, err := subject.Control(ctx, randomRequest(random, len(subject.actor.Zones())))
	if err == nil && (reply.Fallback || reply.BytesDown == 0 || reply.EncryptionError > 1e-3) {
		err = fmt.Errorf("not the actor's answer: %+v", reply)
	}
	return reply, err
}

func mustStep(t testing.TB, subject *Controller) controller.Reply {
	t.Helper()
	reply, err := step(t.Context(), subject, rand.New(rand.NewPCG(1, 1)))
	check(t, err)
	return reply
}

func get(t testing.TB, url, path, token string) (int, string) {
	t.Helper()
	request, err := http.NewRequest(http.MethodGet, "http"+strings.TrimPrefix(url, "ws")+path, nil)
	check(t, err)
	request.Close = true
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, string(body)
}

func metric(t testing.TB, url, name string) float64 {
	t.Helper()
	_, page := get(t, url, "/metrics", "")
	_, rest, found := strings.Cut(page, "\n"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	if !found || err != nil {
		t.Fatalf("no metric %s", name)
	}
	return value
}
