package cloud

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
)

// protocolVersion changes with any change to the frames.
const protocolVersion = 1

// A frame is a kind byte and a body. The building sends one and the cloud answers
// with one: hello, then keys, then any number of requests.
const (
	helloFrame   = 'H' // a [hello] as JSON
	keysFrame    = 'K' // evaluation keys, empty where the circuit needs none
	requestFrame = 'Q' // an encrypted measurement
	answerFrame  = 'A' // the encrypted flows, or empty after hello and keys
	refusalFrame = 'E' // the reason as text; the cloud then hangs up
)

// maxTextBytes bounds a hello and a refusal.
const maxTextBytes = 4096

// hello is all that the cloud learns about a building in the clear.
type hello struct {
	Protocol   int     `json:"protocol"`
	Circuit    Circuit `json:"circuit"`
	Zones      int     `json:"zones"`
	Parameters string  `json:"parameters"`
	Actor      string  `json:"actor_sha256,omitempty"`
	// Provided stands in place of Actor: the building asks for whichever actor of this [dialect] the cloud serves.
	Provided controller.Layout `json:"provider_layout,omitempty"`
	// Set where the building chose its parameters.
	RingDegree  int   `json:"ring_degree,omitempty"`
	ModulusBits []int `json:"modulus_bits,omitempty"`
	Unsafe      bool  `json:"unsafe,omitempty"`
	// Training is set for a training, which needs no actor of the cloud's.
	Training *trainingSize `json:"training,omitempty"`
	// Matrix is set for an MPC, which needs none either.
	Matrix *matrixSize `json:"matrix,omitempty"`
}

func (h *hello) choose(config Config) {
	h.RingDegree, h.ModulusBits = config.Parameters.RingDegree, config.Parameters.ModulusBits
	h.Unsafe = config.Unsafe && h.RingDegree != 0
}

func (h hello) chosen() crypto.Parameters {
	return crypto.Parameters{RingDegree: h.RingDegree, ModulusBits: h.ModulusBits}
}

func frame(kind byte, body ...[]byte) []byte {
	return slices.Concat(append([][]byte{{kind}}, body...)...)
}

func (h hello) frame() []byte {
	body, _ := json.Marshal(h) // strings and integers cannot fail
	return frame(helloFrame, body)
}

func parseHello(body []byte) (hello, error) {
	// The version is read first: a later one may change the other fields' types.
	var version struct {
		Protocol int `json:"protocol"`
	}
	if err := json.Unmarshal(body, &version); err != nil {
		return hello{}, fmt.Errorf("unreadable hello: %w", err)
	}
	if version.Protocol != protocolVersion {
		return hello{}, fmt.Errorf("the building speaks protocol %d and the cloud speaks %d; run the same hvacbridge version on both",
			version.Protocol, protocolVersion)
	}
	var h hello
	if err := json.Unmarshal(body, &h); err != nil {
		return hello{}, fmt.Errorf("unreadable hello: %w", err)
	}
	return h, nil
}

// ErrRefused marks a considered no, which asking again will not change: the two sides
// differ in version, actor or parameters, the token is wrong, or a limit is exceeded.
var ErrRefused = errors.New("the cloud refused")

var errUnknownFrame = errors.New("the cloud sent a frame that is neither an answer nor a refusal")

// parseAnswer returns the body of an answer, or the cloud's refusal.
func parseAnswer(answer []byte) ([]byte, error) {
	switch {
	case len(answer) > 0 && answer[0] == answerFrame:
		return answer[1:], nil
	case len(answer) > 0 && answer[0] == refusalFrame:
		return nil, fmt.Errorf("%w: %s", ErrRefused, excerpt(string(answer[1:])))
	}
	return nil, errUnknownFrame
}

// excerpt makes text from the other side safe for a terminal.
func excerpt(text string) string { return words.Printable(text[:min(len(text), 500)]) }
