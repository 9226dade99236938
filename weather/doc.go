// Package weather gives the outdoor conditions of a building at any instant.
//
// A [Series] holds the weather of one place over some days. It comes from
// [Fresno], from [SyntheticFresno], or from a weather file. [Series.At]
// interpolates it, and [Conditions.On] turns its sunlight into the irradiance
// on a wall or roof.
//
// Temperatures are in °C, irradiance in W/m² and angles in degrees. Azimuths run
// clockwise from north, and longitudes are positive to the east.
package weather
