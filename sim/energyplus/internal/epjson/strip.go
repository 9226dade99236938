package epjson

import (
	"fmt"
	"slices"
	"strings"
)

// Types go by their family, which is the part before the first colon.
func family(kind string) string {
	name, _, _ := strings.Cut(kind, ":")
	return name
}

// fabric holds the families that describe the building, as against what serves it.
var fabric = strings.Fields(`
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

// IsFabric reports whether a type describes the building, its site, its people or its gains.
func IsFabric(kind string) bool {
	// Air-cooled IT equipment is tied to a supply air node.
	return slices.Contains(fabric, family(kind)) && kind != "ElectricEquipment:ITE:AirCooled"
}

// IsCalendar reports whether a type is needed to work out the model's schedules.
func IsCalendar(kind string) bool {
	return kind == "Site:Location" || kind != "Schedule:File:Shading" &&
		slices.Contains([]string{"Version", "Building", "GlobalGeometryRules", "RunPeriod", "RunPeriodControl",
			"ScheduleTypeLimits", "Schedule"}, family(kind))
}

// IsReport reports whether a type only asks for output.
func IsReport(kind string) bool {
	return slices.Contains([]string{"Output", "OutputControl"}, family(kind))
}

// losses words what is not HVAC and yet goes with it, by family. The zones feel each.
var losses = map[string]string{
	"Refrigeration": "refrigerated cases", "WaterHeater": "water heaters", "WaterUse": "hot water use",
	"EnergyManagementSystem": "EMS programs", "PythonPlugin": "Python plugins", "ExternalInterface": "external interfaces",
	"AirflowNetwork": "the airflow network with its infiltration", "RoomAirModelType": "room air models",
	"ElectricEquipment": "air-cooled IT equipment", "SwimmingPool": "swimming pools", "HybridModel": "hybrid models",
	"ZoneBaseboard": "outdoor-controlled baseboards", "ZoneCoolTower": "cool towers",
	"ZoneAirBalance": "the combined outdoor air balance", "ZoneAirMassFlowConservation": "the zones' air mass balance",
	"ElectricLoadCenter": "generators and transformers",
}

// Dropped says what is lost when only the fabric is kept.
func (m Model) Dropped() string {
	count := 0
	var lost []string
	for kind, objects := range m {
		if IsFabric(kind) || IsReport(kind) {
			continue
		}
		count += len(objects)
		if words := losses[family(kind)]; words != "" && len(objects) > 0 {
			lost = append(lost, words)
		}
	}
	text := fmt.Sprintf("its HVAC gives way to ours, which drops %d objects", count)
	slices.Sort(lost)
	if len(lost) > 0 {
		text += "; among them, with their effect on the zones, are " + strings.Join(slices.Compact(lost), ", ")
	}
	return text
}
