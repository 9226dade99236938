model House "One room with a heated floor and an air-to-water heat pump; it needs no library"
  // The inputs follow BOPTEST's custom: X_u replaces the house's own control while X_activate is true.
  input Real compressor_u(unit="1", min=0, max=1, start=0) "Heat pump speed";
  input Boolean compressor_activate(start=false);
  input Real TSet_u(unit="K", min=278.15, max=308.15, start=294.15) "Heating set point of the room";
  input Boolean TSet_activate(start=false);
  input Real TOut(unit="K", start=278.15) "Outdoor temperature";
  input Real HGloHor(unit="W/m2", start=0) "Global horizontal irradiance";

  output Real TRoom(unit="K", start=294.15, fixed=true) "Room air temperature";
  output Real TSetLow(unit="K") "Heating set point by the clock: the lower end of the comfort band";
  output Real PCompressor(unit="W") "Electric power of the compressor";
  output Real PFan(unit="W") "Electric power of the evaporator fan";
  output Real PPump(unit="W") "Electric power of the floor pump";
  output Real QCondenser(unit="W") "Heat given to the water";

  parameter Real QNominal(unit="W") = 8000 "Heat at full speed";
  parameter Real CWater(unit="J/K") = 4e5;
  parameter Real TWaterMax(unit="K") = 338.15 "Above this, the floor would be harmed";
  parameter Real carnotShare = 0.45;

  Real TWater(unit="K", start=298.15, fixed=true);
  Real TFloor(unit="K", start=296.15, fixed=true);
  Real TWalls(unit="K", start=293.15, fixed=true);
  Real speed "Compressor speed in force";
  Real running "1 while the fan and the pump run";
  Real hour = mod(time / 3600, 24);
equation
  TSetLow = if hour >= 6 and hour < 22 then 294.15 else 291.15;
  speed = if compressor_activate then compressor_u else
    min(1, max(0, 0.4 + 0.8 * ((if TSet_activate then TSet_u else TSetLow) + 0.3 - TRoom)));
  running = min(1, speed / 0.01);
  QCondenser = QNominal * speed;
  PCompressor = QCondenser * max(TWater + 5 - TOut, 10) / (carnotShare * (TWater + 5));
  PFan = 250 * running;
  PPump = 60 * running;

  CWater * der(TWater) = QCondenser - 900 * (TWater - TFloor);
  1.2e7 * der(TFloor) = 900 * (TWater - TFloor) - 1000 * (TFloor - TRoom) + 3 * HGloHor;
  2e6 * der(TRoom) = 1000 * (TFloor - TRoom) + 1500 * (TWalls - TRoom) + 70 * (TOut - TRoom) + 300 + 2 * HGloHor;
  3e7 * der(TWalls) = 1500 * (TRoom - TWalls) + 90 * (TOut - TWalls);
  assert(TWater < TWaterMax, "The floor's water is too hot");
end House;
