<?xml version="1.0" encoding="ISO-8859-1"?>
<fmiModelDescription fmiVersion="2.0" modelName="Two rooms" guid="{rooms}">
  <CoSimulation modelIdentifier="rooms" canBeInstantiatedOnlyOncePerProcess="true"/>
  <UnitDefinitions>
    <Unit name="K"><BaseUnit K="1"/></Unit>
    <Unit name="Grad Fahrenheit"><BaseUnit K="1" factor="0.5555555555555556" offset="255.37222222222223"/></Unit>
    <Unit name="l/min"><BaseUnit m="3" s="-1" factor="1.6666666666666667e-5"/></Unit>
    <Unit name="kg/s"/><Unit name="kg/kg"/><Unit name="ppm"/><Unit name="W/m2"/><Unit name="W"/><Unit name="kW"/>
  </UnitDefinitions>
  <TypeDefinitions><SimpleType name="Temperature"><Real unit="K"/></SimpleType></TypeDefinitions>
  <LogCategories><Category name="logEvents"/><Category name="logStatusWarning"/><Category name="logStatusDiscard"/><Category name="logStatusError"/><Category name="logStatusFatal"/></LogCategories>
  <ModelVariables>
    <ScalarVariable name="east.T" valueReference="0" causality="output" description="East room air temperature"><Real declaredType="Temperature"/></ScalarVariable>
    <ScalarVariable name="west.air.T" valueReference="1" description="West room air temperature"><Real unit="Grad Fahrenheit"/></ScalarVariable>
    <ScalarVariable name="east.CO2" valueReference="2" causality="output"><Real unit="kg/kg"/></ScalarVariable>
    <ScalarVariable name="west.CO2" valueReference="3" causality="output"><Real unit="ppm"/></ScalarVariable>
    <ScalarVariable name="east.mFlow" valueReference="4" causality="input"><Real unit="kg/s" start="0"/></ScalarVariable>
    <ScalarVariable name="west.VFlow" valueReference="5" causality="input"><Real unit="l/min" start="0"/></ScalarVariable>
    <ScalarVariable name="east.people" valueReference="6" causality="input" variability="discrete"><Integer start="0"/></ScalarVariable>
    <ScalarVariable name="west.people" valueReference="7" causality="input"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="TOut" valueReference="8" causality="input"><Real declaredType="Temperature" start="303.15"/></ScalarVariable>
    <ScalarVariable name="HGloHor" valueReference="9" causality="input"><Real unit="W/m2" start="0"/></ScalarVariable>
    <ScalarVariable name="room.capacity" valueReference="10" causality="parameter" variability="fixed"><Real start="2e6"/></ScalarVariable>
    <ScalarVariable name="faultAt" valueReference="11" causality="parameter" variability="fixed"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="shaded" valueReference="12" causality="parameter" variability="fixed"><Boolean start="false"/></ScalarVariable>
    <ScalarVariable name="fault" valueReference="14" causality="parameter" variability="fixed" description="error, fatal, discard, end, crash, warn, thread, wander or absent"><String start=""/></ScalarVariable>
    <ScalarVariable name="extraGains[1]" valueReference="15" causality="parameter" variability="fixed"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="extraGains[2]" valueReference="16" causality="parameter" variability="fixed"><Real start="0"/></ScalarVariable>
  </ModelVariables>
  <ModelStructure><Outputs><Unknown index="1"/><Unknown index="3"/><Unknown index="4"/></Outputs></ModelStructure>
</fmiModelDescription>
