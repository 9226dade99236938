package cloud

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

// keepStepping runs a building in the background. wait returns after so many more
// steps, and fails the test if any step so far was lost or wrong.
func keepStepping(t *testing.T, subject *Controller) (wait func(steps int) (reconnections int)) {
	ctx, cancel := context.WithCancel(t.Context())
	type outcome struct {
		reply controller.Reply
		err   error
	}
	outcomes := make(chan outcome, 20)
	go func() {
		defer close(outcomes)
		for random := rand.New(rand.NewPCG(1, 1)); ctx.Err() == nil; {
			reply, err := step(ctx, subject, random)
			outcomes <- outcome{reply, err}
		}
	}()
	t.Cleanup(func() {
		cancel()
		for outcome := range outcomes {
			_ = outcome // lets the building notice
		}
	})
	return func(steps int) (reconnections int) {
		for range steps {
			outcome := <-outcomes
			check(t, outcome.err)
			reconnections += min(1, outcome.reply.SetupBytes)
		}
		return reconnections
	}
}

func TestKillingAndRestartingTheCloudLosesNoStep(t *testing.T) {
	url, kill := startProcess(t, anyPort)
	wait := keepStepping(t, remoteController(t, Remote{URL: url}, nil))
	wait(50)
	for range 3 {
		kill()
		_, kill = startProcess(t, url)
		if reconnections := wait(50); reconnections != 1 {
			t.Fatalf("%d reconnections", reconnections)
		}
	}
}

func TestKillingAReplicaBehindNginxLosesNoStep(t *testing.T) {
	nginx := testenv.Program(t, "nginx", "/usr/sbin/nginx")
	var urls [2]string
	var kills [2]func()
	for i := range urls {
		urls[i], kills[i] = startProcess(t, anyPort)
	}
	front := startNginx(t, nginx, urls)
	var waits []func(int) int
	for range 4 {
		waits = append(waits, keepStepping(t, remoteController(t, Remote{URL: front}, nil)))
		waits[len(waits)-1](5)
	}
	for i, url := range urls {
		served := int(metric(t, url, "hvacbridge_cloud_sessions"))
		kills[i]()
		moved := 0
		for _, wait := range waits {
			moved += wait(50)
		}
		if served == 0 || moved != served {
			t.Fatalf("replica %d served %d buildings, and %d moved", i+1, served, moved)
		}
		startProcess(t, url)
	}
}

// startNginx uses the configuration that docs/cloud.md shows, less TLS.
func startNginx(t *testing.T, program string, replicas [2]string) (url string) {
	reserved, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	folder, address := t.TempDir(), reserved.Addr().String()
	check(t, os.WriteFile(filepath.Join(folder, "nginx.conf"), fmt.Appendf(nil, `
		daemon off; master_process off; pid nginx.pid; error_log stderr crit;
		events {}
		http {
			access_log off;
			client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
			upstream clouds { least_conn; server %s max_fails=0; server %s max_fails=0; }
			server {
				listen %s;
				location / {
					proxy_pass http://clouds;
					proxy_http_version 1.1;
					proxy_set_header Upgrade $http_upgrade;
					proxy_set_header Connection upgrade;
					proxy_set_header X-Forwarded-For $remote_addr;
					proxy_read_timeout 15m;
				}
			}
		}`, strings.TrimPrefix(replicas[0], "ws://"), strings.TrimPrefix(replicas[1], "ws://"), address), 0o600))
	command := exec.Command(program, "-p", folder, "-c", "nginx.conf", "-e", "stderr")
	command.Stderr = os.Stderr
	check(t, reserved.Close())
	start(t, command)
	return "ws://" + address
}

const shortDeadline = 60 * time.Millisecond

// abandoned returns a building whose cloud has just gone.
func abandoned(t *testing.T, fallback controller.Controller) (*Controller, string) {
	service := startService(t, ServiceConfig{})
	subject := remoteController(t, Remote{URL: service.URL()}, fallback)
	subject.link.deadline = shortDeadline
	service.stop()
	return subject, service.URL()
}

func TestPastTheDeadlineTheRunStopsWithTheCause(t *testing.T) {
	subject, url := abandoned(t, nil)
	_, err := subject.Control(t.Context(), randomRequest(rand.New(rand.NewPCG(1, 1)), 4))
	wantError(t, err, "did not answer at "+url+" within 60ms: ")
	if !errors.Is(err, ErrUnreachable) {
		t.Error("not marked as unreachable")
	}
}

func TestFallbackStandsInUntilTheCloudReturns(t *testing.T) {
	request := randomRequest(rand.New(rand.NewPCG(1, 1)), 4)
	request.Flows = []float64{0.1, 0.2, 0.3, 0}
	for _, c := range []struct {
		fallback controller.Controller
		want     []float64
	}{
		{Hold{}, request.Flows}, {controller.NewConstant(0.25, controllertest.Zones(4)), []float64{0.25, 0.25, 0.25, 0.25}},
	} {
		subject, url := abandoned(t, c.fallback)
		for range 3 {
			if reply, err := subject.Control(t.Context(), request); err != nil || !reply.Fallback ||
				!slices.Equal(reply.Flows, c.want) {
				t.Fatalf("got %+v, %v", reply, err)
			}
		}
		startService(t, ServiceConfig{URL: url})
		subject.link.deadline = defaultDeadline
		subject.backoff.Reset()
		mustStep(t, subject)
	}
}

func TestABuildingWithAFallbackStartsWithoutItsCloud(t *testing.T) {
	_, url := abandoned(t, nil)
	subject := remoteController(t, Remote{URL: url, Deadline: shortDeadline}, Hold{})
	if reply, err := subject.Control(t.Context(), randomRequest(rand.New(rand.NewPCG(1, 1)), 4)); err != nil ||
		!reply.Fallback {
		t.Errorf("got %+v, %v", reply, err)
	}
}

func TestACloudThatHangsIsGivenUp(t *testing.T) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer silent.Close()
	config := Config{Circuit: Expanded, Remote: &Remote{URL: "ws://" + silent.Addr().String(), Deadline: shortDeadline}}
	if _, err := New(t.Context(), newActor(t, controller.PerZone, 4), config); !errors.Is(err, ErrUnreachable) {
		t.Errorf("got %v", err)
	}
	config.Remote.Deadline = time.Hour
	ctx, interrupt := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, interrupt)
	if _, err := New(ctx, newActor(t, controller.PerZone, 4), config); !errors.Is(err, context.Canceled) {
		t.Errorf("after an interrupt: %v", err)
	}
}

// tapped lets a test see and change what crosses a link.
type tapped struct {
	transport
	tap func(sent, answer []byte) ([]byte, error)
}

func (t tapped) exchange(ctx context.Context, sent []byte) ([]byte, error) {
	answer, err := t.transport.exchange(ctx, sent)
	if err != nil {
		return nil, err
	}
	return t.tap(slices.Clone(sent), answer)
}

// tapLink applies to the next connection and all later ones.
func tapLink(l *link, tap func(sent, answer []byte) ([]byte, error)) {
	dial := l.dial
	l.close()
	l.dial = func(ctx context.Context) (transport, error) {
		inner, err := dial(ctx)
		if err != nil {
			return nil, err
		}
		return tapped{inner, tap}, nil
	}
}

func TestFlowsStayInRangeWhateverTheCloudAnswers(t *testing.T) {
	// Only a provider's answers go unchecked.
	config := Config{Circuit: Expanded, Remote: &Remote{URL: startService(t, ServiceConfig{}).URL()}, Provided: true}
	subject, random := newController(t, newActor(t, controller.PerZone, 4), config), rand.New(rand.NewPCG(1, 1))
	tapLink(subject.link, func(_, answer []byte) ([]byte, error) {
		for i := 100; i < min(len(answer), 200); i++ {
			answer[i] = byte(random.Uint32())
		}
		return answer, nil
	})
	clamped := 0
	for range 50 {
		reply, err := subject.Control(t.Context(), randomRequest(random, 4))
		check(t, err)
		for _, flow := range reply.Flows {
			if !(flow >= 0 && flow <= 0.35) {
				t.Fatalf("flow %g", flow)
			}
			if flow == 0 || flow == 0.35 {
				clamped++
			}
		}
	}
	if clamped == 0 {
		t.Error("no answer was out of range, so nothing was tested")
	}
}

func TestAnOutageIsProbedByTheBuildingsTime(t *testing.T) {
	subject := remoteController(t, Remote{URL: startService(t, ServiceConfig{}).URL()}, Hold{})
	request, start := randomRequest(rand.New(rand.NewPCG(1, 1)), 4), time.Unix(1e9, 0)
	tapLink(subject.link, func(sent, answer []byte) ([]byte, error) {
		if sent[0] == requestFrame && request.Time.Sub(start) < time.Hour {
			subject.link.deadline = time.Nanosecond // The retries of one request end at once.
			return nil, context.DeadlineExceeded
		}
		return answer, nil
	})
	var tried []int
	for minute := 0; ; minute += 5 {
		request.Time, subject.link.deadline = start.Add(time.Duration(minute)*time.Minute), defaultDeadline
		reply, err := subject.Control(t.Context(), request)
		check(t, err)
		if reply.BytesUp > 0 {
			tried = append(tried, minute)
		}
		if !reply.Fallback || minute > 100 {
			break
		}
	}
	if want := []int{0, 5, 10, 15, 20, 25, 35, 50, 70}; !slices.Equal(tried, want) {
		t.Errorf("it tried at the minutes %v, want %v", tried, want)
	}
}

func TestMessageBytesAreWhatASendTakes(t *testing.T) {
	url := startService(t, ServiceConfig{}).URL()
	for _, config := range []Config{{Circuit: Expanded}, {Circuit: Layered}, {Circuit: Expanded, Remote: &Remote{URL: url}, Provided: true}} {
		subject := newController(t, newActor(t, controller.PerZone, 4), config)
		if reply := mustStep(t, subject); subject.MessageBytes() != (Traffic{reply.BytesUp, reply.BytesDown, reply.SetupBytes}) {
			t.Errorf("%+v: got %+v, and a send took %+v", config, subject.MessageBytes(), reply)
		}
	}
}
