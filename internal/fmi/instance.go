package fmi

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/hvacbridge/hvacbridge/internal/base/child"
)

// The statuses that both versions share.
const (
	statusOK = iota
	statusWarning
	statusDiscard
	statusError
	statusFatal
)

// ErrTerminated is wrapped by the error of a step in which the FMU ended the simulation.
var ErrTerminated = errors.New("the FMU has ended the simulation")

// Instance is one simulation of a model. Use it from one goroutine, which stays on
// one thread until [Instance.Free], since some FMUs keep state in their thread.
type Instance struct {
	model  *Model
	handle uintptr
	key    uintptr
	log    messages
	// pinner holds whatever the FMU was given the address of.
	pinner runtime.Pinner
	doStep func(time, step float64) (status int32, terminated bool)
	// running is true while Terminate is allowed.
	running bool
	// arrays holds the elements of each array that has been set, by value reference.
	arrays map[uint32][]float64
}

// bind points a Go function variable at one of the FMU's functions.
func (i *Instance) bind(function any, name string) error {
	address, err := i.model.function(name)
	if err == nil {
		purego.RegisterFunc(function, address)
	}
	return err
}

// text returns a C string that lasts as long as the instance.
func (i *Instance) text(value string) *byte {
	first := &append([]byte(value), 0)[0]
	i.pinner.Pin(first)
	return first
}

// Instantiate makes an instance, whose parameters can then be set.
func (m *Model) Instantiate() (*Instance, error) {
	if m.corrupted || m.library == 0 {
		return nil, errors.New("the FMU is closed, or has had a fatal error")
	}
	runtime.LockOSThread()
	i := &Instance{model: m, key: lastKey.Add(1), arrays: map[uint32][]float64{}}
	logs.Store(i.key, &i.log)
	resources := filepath.Join(m.folder, "resources")
	var err error
	if m.major == 2 {
		err = i.instantiate2(resources)
	} else {
		err = i.instantiate3(resources)
	}
	if err == nil && i.handle == 0 {
		err = fmt.Errorf("the FMU refused to start%s", i.log.tail())
	}
	if err == nil {
		err = i.logTroubleOnly()
	}
	if err != nil {
		i.Free()
		return nil, err
	}
	return i, nil
}

// name differs for each instance, since some FMUs make and delete a folder of that name.
func (i *Instance) name() string {
	return fmt.Sprintf("%s_%d_%d", i.model.identifier, os.Getpid(), i.key)
}

// logTroubleOnly spares the messages about calls that went well. Logging starts on for
// everything, and stays so for an FMU that has no category for errors.
func (i *Instance) logTroubleOnly() error {
	address, err := i.model.function("SetDebugLogging")
	if err != nil || !slices.Contains(i.model.troubleCategories, "logStatusError") {
		return nil //nolint:nilerr // An FMU that lacks the function merely logs more.
	}
	var categories []*byte
	for _, name := range i.model.troubleCategories {
		categories = append(categories, i.text(name))
	}
	i.pinner.Pin(&categories[0])
	status, _, _ := purego.SyscallN(address, i.handle, 1, uintptr(len(categories)),
		uintptr(unsafe.Pointer(&categories[0])))
	return i.check(int32(status), "SetDebugLogging")
}

// callbacks2 has the layout of fmi2CallbackFunctions.
type callbacks2 struct {
	logger, allocate, free, _, environment uintptr // The blank is stepFinished.
}

func (i *Instance) instantiate2(resources string) error {
	const coSimulation, terminatedStatus = 1, 3
	var instantiate func(name *byte, kind int32, guid, location *byte, callbacks *callbacks2,
		visible, logging int32) uintptr
	var doStep func(handle uintptr, time, step float64, noRollback int32) int32
	var getStatus func(handle uintptr, kind int32, value *int32) int32
	allocate, allocateErr := child.CFunction("calloc")
	free, freeErr := child.CFunction("free")
	if err := cmp.Or(allocateErr, freeErr, i.bind(&instantiate, "Instantiate"), i.bind(&doStep, "DoStep")); err != nil {
		return err
	}
	i.doStep = func(time, step float64) (int32, bool) {
		var terminated int32
		status := doStep(i.handle, time, step, 1)
		if status == statusDiscard && i.bind(&getStatus, "GetBooleanStatus") == nil {
			return status, getStatus(i.handle, terminatedStatus, &terminated) == statusOK && terminated != 0
		}
		return status, false
	}
	callbacks := &callbacks2{logger: logger2(), allocate: allocate, free: free, environment: i.key}
	i.pinner.Pin(callbacks)
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(resources), "/")}
	i.handle = instantiate(i.text(i.name()), coSimulation, i.text(i.model.token), i.text(location.String()),
		callbacks, 0, 1)
	return nil
}

func (i *Instance) instantiate3(resources string) error {
	var instantiate func(name, token, resources *byte, visible, logging, eventMode, earlyReturn bool,
		required, requiredCount, environment, logger, update uintptr) uintptr
	var doStep func(handle uintptr, time, step float64, noRollback bool, eventNeeded, terminate, returnedEarly *bool,
		reached *float64) int32
	if err := cmp.Or(i.bind(&instantiate, "InstantiateCoSimulation"), i.bind(&doStep, "DoStep")); err != nil {
		return err
	}
	result := new(struct {
		reached                               float64
		eventNeeded, terminate, returnedEarly bool
	})
	i.pinner.Pin(result)
	i.doStep = func(time, step float64) (int32, bool) {
		status := doStep(i.handle, time, step, true, &result.eventNeeded, &result.terminate, &result.returnedEarly,
			&result.reached)
		return status, result.terminate && status <= statusDiscard
	}
	i.handle = instantiate(i.text(i.name()), i.text(i.model.token), i.text(resources+string(filepath.Separator)),
		false, true, false, false, 0, 0, i.key, logger3(), 0)
	return nil
}

// check turns a status into an error that carries the FMU's log.
func (i *Instance) check(status int32, doing string) error {
	switch status {
	case statusOK, statusWarning:
		return nil
	case statusDiscard:
		return fmt.Errorf("the FMU discarded %s%s", doing, i.log.tail())
	case statusFatal:
		i.model.corrupted = true
	}
	i.running = false
	return fmt.Errorf("the FMU failed in %s%s", doing, i.log.tail())
}

// call runs a function that takes the instance alone.
func (i *Instance) call(name string) error {
	address, err := i.model.function(name)
	if err != nil {
		return err
	}
	status, _, _ := purego.SyscallN(address, i.handle)
	return i.check(int32(status), name)
}

// EnterInitialization names the period, in seconds. Inputs can be set from here on.
func (i *Instance) EnterInitialization(start, stop float64) error {
	if i.model.major == 3 {
		var enter func(handle uintptr, hasTolerance bool, tolerance, start float64, hasStop bool, stop float64) int32
		if err := i.bind(&enter, "EnterInitializationMode"); err != nil {
			return err
		}
		return i.check(enter(i.handle, false, 0, start, true, stop), "EnterInitializationMode")
	}
	var setUp func(handle uintptr, hasTolerance int32, tolerance, start float64, hasStop int32, stop float64) int32
	if err := i.bind(&setUp, "SetupExperiment"); err != nil {
		return err
	}
	if err := i.check(setUp(i.handle, 0, 0, start, 1, stop), "SetupExperiment"); err != nil {
		return err
	}
	return i.call("EnterInitializationMode")
}

// ExitInitialization has the FMU work out its values at the start.
func (i *Instance) ExitInitialization() error {
	err := i.call("ExitInitializationMode")
	i.running = err == nil
	return err
}

// DoStep simulates from a time for a span, both in seconds.
func (i *Instance) DoStep(time, step float64) error {
	status, terminated := i.doStep(time, step)
	switch {
	case terminated:
		return fmt.Errorf("%w in the step from %.10g s%s", ErrTerminated, time, i.log.tail())
	case status == statusOK:
		return nil
	}
	return i.check(status, fmt.Sprintf("the step from %.10g s", time))
}

// SetString sets a variable of type String.
func (i *Instance) SetString(variable Variable, value string) error {
	if variable.Type != "String" || variable.Size != 0 {
		return fmt.Errorf("%q is no single String", variable.Name)
	}
	address, err := i.model.function("SetString")
	if err != nil {
		return err
	}
	text := i.text(value)
	status, _, _ := purego.SyscallN(address, i.handle, uintptr(unsafe.Pointer(&variable.reference)), 1,
		uintptr(unsafe.Pointer(&text)), 1)
	return i.check(int32(status), "setting "+variable.Name)
}

// Free ends the instance, as far as its last status allows.
func (i *Instance) Free() {
	if i.running && !i.model.corrupted {
		_ = i.call("Terminate") // The results are in already.
	}
	if address, err := i.model.function("FreeInstance"); err == nil && i.handle != 0 && !i.model.corrupted {
		purego.SyscallN(address, i.handle)
	}
	logs.Delete(i.key)
	i.pinner.Unpin()
	runtime.UnlockOSThread()
}
