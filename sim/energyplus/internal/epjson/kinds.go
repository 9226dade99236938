package epjson

import (
	"strings"
)

// Family returns the part of a type before its first colon, in lower case.
func Family(kind string) string {
	name, _, _ := strings.Cut(kind, ":")
	return strings.ToLower(name)
}

func families(list string) map[string]bool {
	set := map[string]bool{}
	for name := range strings.FieldsSeq(strings.ToLower(list)) {
		set[name] = true
	}
	return set
}

// fabric holds the families that describe the building, as against what serves it.
var fabric = families(`
	Version SimulationControl Building ShadowCalculation SurfaceConvectionAlgorithm HeatBalanceAlgorithm
	HeatBalanceSettings ZoneAirHeatBalanceAlgorithm ZoneAirContaminantBalance ZoneCapacitanceMultiplier Timestep
	ConvergenceLimits Site RunPeriod RunPeriodControl WeatherProperty RoofIrrigation ScheduleTypeLimits Schedule
	Material MaterialProperty WindowMaterial WindowGap WindowThermalModel WindowsCalculationEngine Construction
	ConstructionProperty GlobalGeometryRules GeometryTransform Space SpaceList Zone ZoneList ZoneGroup BuildingSurface
	Wall RoofCeiling Roof Ceiling Floor FenestrationSurface Window Door GlazedDoor WindowShadingControl WindowProperty
	InternalMass Shading ShadingProperty SurfaceProperty SurfaceProperties SurfaceControl Foundation ZoneProperty
	ComplexFenestrationProperty People ComfortViewFactorAngles Lights ElectricEquipment GasEquipment HotWaterEquipment
	SteamEquipment OtherEquipment IndoorLivingWall ZoneContaminantSourceAndSink SurfaceContaminantSourceAndSink
	Daylighting DaylightingDevice ZoneInfiltration ZoneVentilation ZoneMixing ZoneCrossMixing
	ZoneRefrigerationDoorMixing ZoneEarthtube ZoneThermalChimney Curve Table Matrix`)

// services holds the families of the HVAC and of all else that can go with it. A type that is in no list
// is left for EnergyPlus to judge, so that a mistyped one is not dropped in silence.
var services = families(`
	AirConditioner AirLoopHVAC AirTerminal AirflowNetwork AvailabilityManager AvailabilityManagerAssignmentList Boiler
	Branch BranchList CentralHeatPumpSystem Chiller ChillerHeater ChillerHeaterPerformance Coil CoilPerformance CoilSystem
	Compliance ComponentCost CondenserEquipmentList CondenserEquipmentOperationSchemes CondenserLoop Connector
	ConnectorList Controller CoolingTower CoolingTowerPerformance CurrencyType Dehumidifier DemandManager
	DemandManagerAssignmentList DesignSpecification DistrictCooling DistrictHeating Duct ElectricLoadCenter
	EnergyManagementSystem EnvironmentalImpactFactors EvaporativeCooler EvaporativeFluidCooler Exterior ExternalInterface
	Fan FanPerformance FaultModel FluidCooler FluidProperties FuelFactors Generator GroundHeatExchanger GroundHeatTransfer
	HVACSystemRootFindingAlgorithm HVACTemplate HeaderedPumps HeatExchanger HeatPump Humidifier HybridModel LifeCycleCost
	LoadProfile Meter NodeList OutdoorAir Output OutputControl Parametric PerformancePrecisionTradeoffs
	PhotovoltaicPerformance Pipe PipingSystem PlantComponent PlantEquipmentList PlantEquipmentOperation
	PlantEquipmentOperationSchemes PlantLoop ProgramControl Pump PythonPlugin Refrigeration RoomAir RoomAirModelType
	RoomAirSettings SetpointManager Sizing SizingPeriod SolarCollector SolarCollectorPerformance SpaceHVAC SwimmingPool
	TemperingValve ThermalStorage UnitarySystemPerformance UtilityCost WaterHeater WaterUse ZoneAirBalance
	ZoneAirMassFlowConservation ZoneBaseboard ZoneControl ZoneCoolTower ZoneHVAC ZoneTerminalUnitList`)

var calendar = families(`Version Building GlobalGeometryRules RunPeriod RunPeriodControl ScheduleTypeLimits Schedule`)

// IsFabric reports whether a type describes the building, its site, its people or its gains.
func IsFabric(kind string) bool {
	// Such a node can be a surface's own weather.
	return fabric[Family(kind)] || strings.EqualFold(kind, "OutdoorAir:Node")
}

// IsThermostat reports whether a type tells the set points of zones.
func IsThermostat(kind string) bool {
	kind = strings.ToLower(kind)
	return strings.HasPrefix(kind, "zonecontrol:thermostat") || Family(kind) == "thermostatsetpoint" ||
		kind == "hvactemplate:thermostat"
}

// IsService reports whether a type goes when our equipment takes the place of the model's.
func IsService(kind string) bool {
	return services[Family(kind)] && !IsFabric(kind) && !IsThermostat(kind)
}

// IsCalendar reports whether a type is needed to work out the model's schedules.
func IsCalendar(kind string) bool {
	return kind == "Site:Location" || kind != "Schedule:File:Shading" && calendar[Family(kind)]
}

// IsReport reports whether a type only asks for output.
func IsReport(kind string) bool { return Family(kind) == "output" || Family(kind) == "outputcontrol" }
