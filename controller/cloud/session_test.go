package cloud

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// goodFrames returns a hello, the keys and a request.
func goodFrames(t testing.TB) [][]byte {
	subject := newController(t, newActor(t, controller.PerZone, 4),
		Config{Circuit: Expanded, Randomness: crypto.Reproducible(1)})
	request, err := subject.key.Encrypt(make([]float64, 8))
	check(t, err)
	return append(subject.link.greeting, frame(requestFrame, request))
}

func TestBadFramesEndOnlyTheirOwnSession(t *testing.T) {
	url, good := startService(t, ServiceConfig{}).URL(), goodFrames(t)
	bystander := remoteController(t, Remote{URL: url}, nil)
	mustStep(t, bystander)
	greeting, request := good[0], good[2]
	edited := func(old, replacement string) []byte {
		return bytes.Replace(greeting, []byte(old), []byte(replacement), 1)
	}
	for _, c := range []struct {
		want  string
		after int
		frame []byte
	}{
		{"kind H", 0, nil},
		{"kind H", 0, request},
		{"unreadable hello", 0, greeting[:20]},
		{"speaks protocol 2", 0, []byte(`H{"protocol":2,"zones":"many"}`)},
		{"not -4", 0, edited(`"zones":4`, `"zones":-4`)},
		{"not 4000000000", 0, edited(`"zones":4`, `"zones":4000000000`)},
		{"different CKKS parameters", 0, edited("N=2048", "N=1024")},
		{"is insecure", 0, edited(`"expanded"`, `"layered","ring_degree":2048,"modulus_bits":[60,60]`)},
		{"1009", 0, append(slices.Clone(greeting), make([]byte, maxTextBytes)...)},
		{"kind K", 1, []byte{requestFrame}},
		{"kind Q", 2, greeting},
		{"malformed", 2, request[:100]},
		{"outside its modulus", 2, append(request[:40:40], bytes.Repeat([]byte{0xff}, len(request)-40)...)},
		{"1009", 2, append(slices.Clone(request), 0)},
	} {
		connection, err := Remote{URL: url}.dial(t.Context(), 1e4)
		check(t, err)
		for _, sent := range good[:c.after] {
			_, err := connection.exchange(t.Context(), sent)
			check(t, err)
		}
		answer, err := connection.exchange(t.Context(), c.frame)
		if err == nil {
			_, err = parseAnswer(answer)
		}
		// A peer that is cut off in mid-frame may see a reset in place of the reason.
		if c.want != "1009" || err == nil || errors.Is(err, ErrRefused) {
			wantError(t, err, c.want)
		}
		if _, err := connection.exchange(t.Context(), good[c.after]); err == nil {
			t.Errorf("%s: the session went on", c.want)
		}
		connection.close()
	}
	if reply := mustStep(t, bystander); reply.SetupBytes != 0 {
		t.Error("another building lost its connection")
	}
}

// FuzzSession sends one frame in each state of the cloud's side.
func FuzzSession(f *testing.F) {
	good := goodFrames(f)
	for state, sent := range good {
		f.Add(uint8(state), sent)
	}
	f.Add(uint8(0), bytes.Replace(good[0], []byte(`"expanded"`),
		[]byte(`"layered","ring_degree":8192,"modulus_bits":[47,23,23,25,23,23,20,32]`), 1))
	f.Fuzz(func(t *testing.T, state uint8, sent []byte) {
		cloud := session{weights: servedWeights()}
		for _, before := range good[:int(state)%len(good)] {
			_, err := cloud.answer(before)
			check(t, err)
		}
		answer, refusal := cloud.answer(sent)
		if _, err := parseAnswer(answer); errors.Is(err, ErrRefused) != (refusal != nil) ||
			refusal != nil && len(answer) > maxTextBytes {
			t.Errorf("refusal %v was sent as %q", refusal, answer)
		}
	})
}

// FuzzAnswer is the building's side.
func FuzzAnswer(f *testing.F) {
	f.Add([]byte("Eno\x1b[2J\nerror: forged"))
	f.Add([]byte("A"))
	f.Add([]byte{})
	f.Fuzz(func(t *testing.T, answer []byte) {
		body, err := parseAnswer(answer)
		if err == nil && !bytes.Equal(frame(answerFrame, body), answer) ||
			err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Errorf("got %q, %q", body, err)
		}
	})
}
