<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="Two rooms" instantiationToken="{rooms}">
  <CoSimulation modelIdentifier="rooms" canBeInstantiatedOnlyOncePerProcess="true"/>
  <UnitDefinitions>
    <Unit name="K"><BaseUnit K="1"/></Unit>
    <Unit name="Grad Fahrenheit"><BaseUnit K="1" factor="0.5555555555555556" offset="255.37222222222223"/></Unit>
    <Unit name="l/min"><BaseUnit m="3" s="-1" factor="1.6666666666666667e-5"/></Unit>
    <Unit name="kg/s"/><Unit name="kg/kg"/><Unit name="ppm"/><Unit name="W/m2"/><Unit name="W"/><Unit name="kW"/>
  </UnitDefinitions>
  <TypeDefinitions><Float64Type name="Temperature" unit="K"/></TypeDefinitions>
  <LogCategories><Category name="logEvents"/><Category name="logStatusWarning"/><Category name="logStatusDiscard"/><Category name="logStatusError"/><Category name="logStatusFatal"/></LogCategories>
  <ModelVariables>
    <Float64 name="east.T" valueReference="0" causality="output" description="East room air temperature" declaredType="Temperature"/>
    <Float64 name="west.air.T" valueReference="1" description="West room air temperature" unit="Grad Fahrenheit"/>
    <Float64 name="east.CO2" valueReference="2" causality="output" unit="kg/kg"/>
    <Float64 name="west.CO2" valueReference="3" causality="output" unit="ppm"/>
    <Float64 name="east.mFlow" valueReference="4" causality="input" unit="kg/s" start="0"/>
    <Float64 name="west.VFlow" valueReference="5" causality="input" unit="l/min" start="0"/>
    <UInt8 name="east.people" valueReference="6" causality="input" variability="discrete" start="0"/>
    <Float32 name="west.people" valueReference="7" causality="input" start="0"/>
    <Float64 name="TOut" valueReference="8" causality="input" declaredType="Temperature" start="303.15"/>
    <Float64 name="HGloHor" valueReference="9" causality="input" unit="W/m2" start="0"/>
    <Float64 name="room.capacity" valueReference="10" causality="parameter" variability="fixed" start="2e6"/>
    <Float64 name="faultAt" valueReference="11" causality="parameter" variability="fixed" start="0"/>
    <Boolean name="shaded" valueReference="12" causality="parameter" variability="fixed" start="false"/>
    <String name="fault" valueReference="14" causality="parameter" variability="fixed" description="error, fatal, discard, end, crash, warn, thread, wander or absent"><Start value=""/></String>
    <Float64 name="extraGains" valueReference="15" causality="parameter" variability="tunable" start="0 0"><Dimension start="2"/></Float64>
    <Float64 name="time" valueReference="13" causality="independent"><Alias name="clock"/></Float64>
  </ModelVariables>
  <ModelStructure><Output valueReference="0"/><Output valueReference="2"/><Output valueReference="3"/></ModelStructure>
</fmiModelDescription>
