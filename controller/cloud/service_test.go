package cloud

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"golang.org/x/sync/errgroup"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
)

func TestManyBuildingsAtOnceEachUnderItsOwnKey(t *testing.T) {
	service := startService(t, ServiceConfig{})
	var group errgroup.Group
	for building := range 20 {
		circuit, steps := Expanded, 10
		if building == 3 {
			circuit, steps = Layered, 1
		}
		subject := newController(t, newActor(t, controller.PerZone, 1+building),
			Config{Circuit: circuit, Remote: &Remote{URL: service.URL()}})
		group.Go(func() error {
			random := rand.New(rand.NewPCG(uint64(building), 0))
			for range steps {
				if _, err := step(t.Context(), subject, random); err != nil {
					return err
				}
			}
			return nil
		})
	}
	check(t, group.Wait())
	sessions, answers := metric(t, service.URL(), "hvacbridge_cloud_sessions"),
		metric(t, service.URL(), "hvacbridge_cloud_evaluation_seconds_count")
	if sessions != 20 || answers != 191 {
		t.Errorf("the metrics show %g sessions and %g answers", sessions, answers)
	}
}

func TestEmbeddedAndRemoteCloudsExchangeAsManyBytes(t *testing.T) {
	service := startService(t, ServiceConfig{})
	remote := mustStep(t, remoteController(t, Remote{URL: service.URL()}, nil))
	local := mustStep(t, newController(t, newActor(t, controller.PerZone, 4), Config{Circuit: Expanded}))
	counted := metric(t, service.URL(), "hvacbridge_cloud_received_bytes_total") +
		metric(t, service.URL(), "hvacbridge_cloud_sent_bytes_total")
	if remote.BytesUp != local.BytesUp || remote.BytesDown != local.BytesDown || remote.SetupBytes != local.SetupBytes ||
		int(counted) != remote.BytesUp+remote.BytesDown+remote.SetupBytes {
		t.Errorf("remote %+v, embedded %+v, and the service counted %g", remote, local, counted)
	}
}

func testCertificate() (*tls.Certificate, *x509.CertPool) {
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate())
	return &server.TLS.Certificates[0], roots
}

func TestTLSAndToken(t *testing.T) {
	const token = "a token for the test"
	certificate, roots := testCertificate()
	url := startService(t, ServiceConfig{URL: "wss://127.0.0.1:0", Token: token, Certificate: certificate}).URL()
	mustStep(t, remoteController(t, Remote{URL: url, Token: token, RootCAs: roots}, nil))

	plain := startService(t, ServiceConfig{Token: token}).URL()
	for want, remote := range map[string]Remote{
		"refused the token":      {URL: url, RootCAs: roots},
		"HVACBRIDGE_CLOUD_TOKEN": {URL: url, Token: token + "!", RootCAs: roots},
		"cloud.ca_file":          {URL: url, Token: token},
		"to an HTTPS server":     {URL: strings.Replace(url, "wss", "ws", 1)},
		"write ws://":            {URL: strings.Replace(plain, "ws", "wss", 1)},
	} {
		// A fallback is for outages, and hides no wrong setting.
		_, err := New(t.Context(), newActor(t, controller.PerZone, 1),
			Config{Circuit: Expanded, Remote: &remote, Fallback: Hold{}})
		wantError(t, err, want)
		if !errors.Is(err, ErrRefused) {
			t.Errorf("%v is not marked as a refusal", err)
		}
	}
	for _, c := range []struct {
		path, token string
		status      int
	}{{"/healthz", "", 200}, {"/metrics", "", 401}, {"/metrics", token, 200}, {"/", token, http.StatusUpgradeRequired}} {
		if status, _ := get(t, plain, c.path, c.token); status != c.status {
			t.Errorf("%+v: status %d", c, status)
		}
	}
}

// These checks look at text alone: nothing listens or connects.
func TestAddressRules(t *testing.T) {
	const token = "sixteen letters!"
	certificate := new(tls.Certificate)
	for _, c := range []struct {
		want   string
		config ServiceConfig
	}{
		{"both TLS and a token", ServiceConfig{URL: "ws://0.0.0.0:1", Token: token}},
		{"both TLS and a token", ServiceConfig{URL: "ws://:1"}},
		{"both TLS and a token", ServiceConfig{URL: "wss://[::]:1", Certificate: certificate}},
		{"could be guessed", ServiceConfig{URL: "wss://0.0.0.0:1", Certificate: certificate, Token: "short"}},
		{"needs --tls-cert", ServiceConfig{URL: "wss://localhost:1"}},
		{"only with wss://", ServiceConfig{Certificate: certificate}},
		{"needs a port", ServiceConfig{URL: "ws://localhost"}},
		{"is not a URL", ServiceConfig{URL: "localhost:3158"}},
		{"above 65535", ServiceConfig{URL: "ws://localhost:70000"}},
	} {
		_, _, err := c.config.address()
		wantError(t, err, c.want)
	}
	for _, config := range []ServiceConfig{
		{}, {URL: "ws://[::1]:0/"}, {URL: "wss://0.0.0.0:1", Certificate: certificate, Token: token},
	} {
		_, _, err := config.address()
		check(t, err)
	}
	check(t, CheckURL("wss://cloud.invalid/hvac"))
	wantError(t, CheckURL("ws://cloud.invalid"), "needs TLS")
	wantError(t, CheckURL("ws://localhost.invalid"), "needs TLS")
	if err := CheckURL("wss://me:hunter2@cloud.invalid"); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
}

func TestAnotherActorIsRefused(t *testing.T) {
	other, err := controller.NewActor(controllertest.RandomWeights(controller.PerZone, 1, 8, 2), controllertest.Zones(4))
	check(t, err)
	_, err = New(t.Context(), other, Config{
		Circuit: Expanded, Remote: &Remote{URL: startService(t, ServiceConfig{}).URL()},
	})
	wantError(t, err, "give both the same --model")
}

func TestSizeLimits(t *testing.T) {
	for want, c := range map[string]struct {
		circuit Circuit
		limits  Limits
	}{
		"--max-key-mb":     {Layered, Limits{KeyBytes: 1e6}},
		"--max-message-mb": {Expanded, Limits{MessageBytes: 500}},
		"--max-memory-mb":  {Expanded, Limits{MemoryBytes: 1e4}},
	} {
		remote := &Remote{URL: startService(t, ServiceConfig{Limits: c.limits}).URL()}
		_, err := New(t.Context(), newActor(t, controller.PerZone, 4), Config{Circuit: c.circuit, Remote: remote})
		wantError(t, err, want)
	}
}

func TestAFullCloudTakesABuildingOnceAnotherLeaves(t *testing.T) {
	for _, limits := range []Limits{{Sessions: 1}, {MemoryBytes: 200e3}} {
		url := startService(t, ServiceConfig{Limits: limits}).URL()
		first := remoteController(t, Remote{URL: url}, nil)
		_, err := New(t.Context(), newActor(t, controller.PerZone, 4), Config{
			Circuit: Expanded, Remote: &Remote{URL: url, Deadline: 100 * time.Millisecond},
		})
		if !errors.Is(err, ErrUnreachable) {
			t.Errorf("%+v: a second building got %v", limits, err)
		}
		first.Close()
		mustStep(t, remoteController(t, Remote{URL: url}, nil))
	}
}

func TestAnIdleBuildingIsDroppedAndComesBack(t *testing.T) {
	url := startService(t, ServiceConfig{Limits: Limits{Idle: 200 * time.Millisecond}}).URL()
	subject := remoteController(t, Remote{URL: url}, nil)
	mustStep(t, subject)
	if _, _, err := subject.link.current.(webSocket).connection.ReadMessage(); !websocket.IsCloseError(err,
		websocket.CloseNormalClosure) {
		t.Errorf("got %v", err)
	}
	if reply := mustStep(t, subject); reply.SetupBytes == 0 {
		t.Error("the second handshake was not counted")
	}
}

func TestShutdownSaysGoodbye(t *testing.T) {
	service := startService(t, ServiceConfig{})
	subject := remoteController(t, Remote{URL: service.URL()}, nil)
	service.stop()
	if _, _, err := subject.link.current.(webSocket).connection.ReadMessage(); !websocket.IsCloseError(err,
		websocket.CloseGoingAway) {
		t.Errorf("got %v", err)
	}
}

func TestShutdownFinishesTheAnswerUnderWay(t *testing.T) {
	service := startService(t, ServiceConfig{})
	subject := newController(t, newActor(t, controller.PerZone, 4),
		Config{Circuit: Layered, Remote: &Remote{URL: service.URL()}})
	before, answered := metric(t, service.URL(), "hvacbridge_cloud_received_bytes_total"), make(chan error, 1)
	go func() {
		_, err := step(t.Context(), subject, rand.New(rand.NewPCG(1, 1)))
		answered <- err
	}()
	for metric(t, service.URL(), "hvacbridge_cloud_received_bytes_total") == before && len(answered) == 0 {
		time.Sleep(time.Millisecond)
	}
	service.stop()
	check(t, <-answered)
}
