package child

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/eager"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// A message is its kind in one byte, its length in four, and its body.
const (
	kindJSON byte = iota + 1
	kindValues
	kindFailure
	kindBadInput

	headerBytes    = 5
	longestMessage = 1 << 28
)

// errHungUp means that the other side has closed its pipes.
var errHungUp = errors.New("the other process has gone")

// Conn is one side of the link between parent and child. It is not safe for concurrent use.
type Conn struct {
	in      *bufio.Reader
	out     *bufio.Writer
	pipe    *os.File
	buffer  []byte
	encoded []byte
}

func newConn(in, out *os.File) *Conn {
	const pipeBytes = 1 << 16
	return &Conn{in: bufio.NewReaderSize(eager.NewReader(in), pipeBytes), out: bufio.NewWriterSize(out, pipeBytes), pipe: out}
}

// Send sends a value as JSON.
func (c *Conn) Send(value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return c.write(kindJSON, body)
}

// Receive waits for what the other side gave to Send.
func (c *Conn) Receive(value any) error {
	body, err := c.read(kindJSON)
	if err != nil {
		return err
	}
	return json.Unmarshal(body, value)
}

// SendValues sends numbers bit for bit, in one system call and with no allocation.
func (c *Conn) SendValues(values []float64) error {
	c.QueueValues(values)
	return c.flush()
}

// QueueValues is SendValues for numbers that may wait until the next message that is sent.
func (c *Conn) QueueValues(values []float64) {
	c.encoded = c.encoded[:0]
	for _, value := range values {
		c.encoded = binary.LittleEndian.AppendUint64(c.encoded, math.Float64bits(value))
	}
	c.queue(kindValues, c.encoded)
}

// ReceiveValues fills values with what the other side gave to SendValues.
func (c *Conn) ReceiveValues(values []float64) error {
	body, err := c.read(kindValues)
	if err != nil {
		return err
	}
	if len(body) != 8*len(values) {
		return fmt.Errorf("the other process sent %d values in place of %d", len(body)/8, len(values))
	}
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(body[8*i:]))
	}
	return nil
}

func (c *Conn) write(kind byte, body []byte) error {
	c.queue(kind, body)
	return c.flush()
}

func (c *Conn) queue(kind byte, body []byte) {
	c.buffer = append(binary.LittleEndian.AppendUint32(append(c.buffer[:0], kind), uint32(len(body))), body...)
	_, _ = c.out.Write(c.buffer) // The writer keeps an error for flush.
}

func (c *Conn) flush() error {
	if c.out.Flush() != nil {
		return errHungUp
	}
	return nil
}

func (c *Conn) read(wanted byte) ([]byte, error) {
	header, err := c.in.Peek(headerBytes)
	if err != nil {
		return nil, errHungUp
	}
	kind, length := header[0], binary.LittleEndian.Uint32(header[1:])
	if length > longestMessage || kind != wanted && kind != kindFailure && kind != kindBadInput {
		return nil, errors.New("the other process sent a message out of turn")
	}
	c.buffer = slices.Grow(c.buffer[:0], headerBytes+int(length))[:headerBytes+length]
	if _, err := io.ReadFull(c.in, c.buffer); err != nil {
		return nil, errHungUp
	}
	switch body := c.buffer[headerBytes:]; kind {
	case kindFailure:
		return nil, errors.New(string(body))
	case kindBadInput:
		return nil, fault.Inputf("%s", body)
	default:
		return body, nil
	}
}
