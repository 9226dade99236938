package fmi

import (
	"errors"
	"math"
	"os"

	"github.com/hvacbridge/hvacbridge/internal/base/child"
)

const role = "fmu"

func init() { child.Serve(role, serve) }

// After the Setup, the parent sends an order, two times and the values to write. The child
// answers with the count of warnings, which follow as JSON if there are any, and the values read.
const (
	requestHead = 3
	replyHead   = 1
)

const (
	orderInitialize = iota
	orderStep
	orderLastStep
	orderEnd
)

// Bits is a float64 that survives JSON even if it is infinite.
type Bits uint64

// BitsOf wraps a number.
func BitsOf(number float64) Bits { return Bits(math.Float64bits(number)) }

// simulation is the child's side of a [Process].
type simulation struct {
	setup         Setup
	model         *Model
	instance      *Instance
	read, written *Group
	console       *console
}

func serve(parent *child.Conn) (err error) {
	s := new(simulation)
	if err := parent.Receive(&s.setup); err != nil {
		return err
	}
	// An FMU may change the working folder.
	if file, err := os.Open(child.ConsoleFile); err == nil {
		defer file.Close()
		s.console = &console{file: file}
		s.console.flush, _ = child.CFunction("fflush") // Most lines come without it.
	}
	if s.model, err = loadBeneath(".", s.setup.File); err != nil {
		return err
	}
	defer s.free()
	request, reply := make([]float64, requestHead+len(s.setup.Written)), make([]float64, replyHead+len(s.setup.Read))
	for err = parent.Send(true); err == nil; {
		if err := parent.ReceiveValues(request); err != nil {
			return err
		}
		if err := s.obey(request, reply[replyHead:]); err != nil {
			return err
		}
		var warnings []string
		if s.instance != nil {
			warnings = s.instance.log.takeWarnings()
		}
		reply[0] = float64(len(warnings))
		err = parent.SendValues(reply)
		if err == nil && len(warnings) > 0 {
			err = parent.Send(warnings)
		}
	}
	return err
}

func (s *simulation) obey(request, read []float64) (err error) {
	order, from, until, written := request[0], request[1], request[2], request[requestHead:]
	switch order {
	case orderEnd:
		s.free()
		return nil
	case orderInitialize:
		err = s.initialize(from, until, written)
	default:
		if err = s.written.Set(written); err == nil {
			err = s.instance.DoStep(from, until)
		}
		if order == orderLastStep && errors.Is(err, ErrTerminated) {
			err = nil
		}
	}
	if err != nil {
		return err
	}
	return s.read.Get(read)
}

func (s *simulation) initialize(start, stop float64, written []float64) (err error) {
	if s.instance, err = s.model.Instantiate(); err != nil {
		return err
	}
	s.instance.log.console = s.console
	if s.read, err = s.group(s.setup.Read...); err != nil {
		return err
	}
	if s.written, err = s.group(s.setup.Written...); err != nil {
		return err
	}
	for _, stage := range []func() error{
		func() error { return s.applySettings(false) },
		func() error { return s.instance.EnterInitialization(start, stop) },
		func() error { return s.applySettings(true) },
		func() error { return s.written.Set(written) },
	} {
		if err := stage(); err != nil {
			return err
		}
	}
	return s.instance.ExitInitialization()
}

func (s *simulation) group(names ...string) (_ *Group, err error) {
	variables := make([]Variable, len(names))
	for i, name := range names {
		if variables[i], err = s.model.Find(name); err != nil {
			return nil, err
		}
	}
	return s.instance.Group(variables...)
}

// applySettings sets either the inputs that are held constant, or all the others.
// FMI 2 takes inputs only once initialisation has begun.
func (s *simulation) applySettings(inputs bool) error {
	for _, setting := range s.setup.Settings {
		variable, err := s.model.Find(setting.Name)
		switch {
		case err != nil || (variable.Causality == "input") != inputs:
		case variable.Type == "String":
			err = s.instance.SetString(variable, setting.Text)
		default:
			var group *Group
			if group, err = s.instance.Group(variable); err == nil {
				err = group.Set([]float64{math.Float64frombits(uint64(setting.Number))})
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *simulation) free() {
	if s.instance != nil {
		s.instance.Free()
		s.instance = nil
	}
}
