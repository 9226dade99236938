package engine

import (
	"fmt"
	"runtime"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/hvacbridge/hvacbridge/internal/base/child"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// api holds the functions of EnergyPlus's C API that the child uses, and its one state.
type api struct {
	state uintptr

	stateNew                     func() uintptr
	version                      func() string
	run                          func(state uintptr, argc int32, argv unsafe.Pointer) int32
	stop                         func(state uintptr)
	setRoot                      func(state uintptr, path string)
	onZoneStep                   func(state, callback uintptr)
	requestVariable              func(state uintptr, name, key string)
	variableHandle               func(state uintptr, name, key string) int32
	actuatorHandle               func(state uintptr, component, control, key string) int32
	internalHandle               func(state uintptr, name, key string) int32
	internalValue                func(state uintptr, handle int32) float64
	variableValue                func(state uintptr, handle int32) float64
	setActuator                  func(state uintptr, handle int32, value float64)
	resetActuator                func(state uintptr, handle int32)
	onZoneReport, onSystemReport func(state, callback uintptr)
	meterHandle                  func(state uintptr, name string) int32
	meterValue                   func(state uintptr, handle int32) float64
	systemStep                   func(state uintptr) float64
	catalog                      func(state uintptr) string

	// These take the state and return an int. They are called at every step, so without reflection.
	ready, kindOfSim, warmup, dayOfMonth, month, hour, stepOfHour, stepsPerHour uintptr
}

func loadAPI(path string) (*api, error) {
	library, err := child.OpenLibrary(path)
	if err != nil {
		return nil, fault.Inputf("EnergyPlus at %s: %w", path, err)
	}
	a := &api{}
	for name, target := range map[string]any{
		"stateNew": &a.stateNew, "energyPlusVersion": &a.version, "energyplus": &a.run, "stopSimulation": &a.stop,
		"setEnergyPlusRootDirectory": &a.setRoot,
		// By then the step has its weather, at each zone's height too, and not yet its gains.
		"callbackBeginZoneTimeStepAfterInitHeatBalance": &a.onZoneStep,
		"callbackEndOfZoneTimeStepAfterZoneReporting":   &a.onZoneReport, "getMeterHandle": &a.meterHandle,
		"callbackEndOfSystemTimeStepAfterHVACReporting": &a.onSystemReport, "getMeterValue": &a.meterValue,
		"systemTimeStep": &a.systemStep,

		"requestVariable": &a.requestVariable, "getVariableHandle": &a.variableHandle, "getVariableValue": &a.variableValue,
		"getInternalVariableHandle": &a.internalHandle, "getInternalVariableValue": &a.internalValue,
		"getActuatorHandle": &a.actuatorHandle, "setActuatorValue": &a.setActuator, "resetActuator": &a.resetActuator,
		"listAllAPIDataCSV": &a.catalog, "apiDataFullyReady": &a.ready, "kindOfSim": &a.kindOfSim, "warmupFlag": &a.warmup,
		"dayOfMonth": &a.dayOfMonth, "month": &a.month, "hour": &a.hour, "zoneTimeStepNum": &a.stepOfHour,
		"numTimeStepsInHour": &a.stepsPerHour,
	} {
		address, err := library.Symbol(name)
		if err != nil {
			return nil, fault.Inputf("EnergyPlus at %s is too old: it lacks the function %s; %s", path, name, howToInstall)
		}
		if plain, ok := target.(*uintptr); ok {
			*plain = address
		} else {
			purego.RegisterFunc(target, address)
		}
	}
	a.state = a.stateNew()
	return a, nil
}

func (a *api) integer(function uintptr) int {
	result, _, _ := purego.SyscallN(function, a.state)
	return int(int32(result))
}

// simulate runs EnergyPlus as its program would with these arguments.
func (a *api) simulate(arguments []string) error {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	var argv []*byte
	for _, argument := range append([]string{"energyplus"}, arguments...) {
		argv = append(argv, &append([]byte(argument), 0)[0])
		pinner.Pin(argv[len(argv)-1])
	}
	if status := a.run(a.state, int32(len(argv)), unsafe.Pointer(&argv[0])); status != 0 {
		return fmt.Errorf("it stopped with status %d", status)
	}
	return nil
}
