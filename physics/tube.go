package physics

import "math"

// Tube is a thin-walled rubber tube full of liquid, given by what one can buy.
// Its wall is a Kelvin–Voigt solid, and its flow is Poiseuille's:
//
//	c = √(E·h/(ρ·d))  (Moens–Korteweg)     Z = ρ·c/A     T = length/c
//	each pass: |H(ω)| = exp(−R/2Z)·exp(−ω²·τw·T/2)       R = 8π·μ·length/A²
//
// The second factor holds while ω·τw is small.
type Tube struct {
	Length      float64 `toml:"length" default:"25" unit:"cm" range:"10..150" source:"assumed" about:"length from the chamber to the cuff"`
	Bore        float64 `toml:"bore" default:"4.5" unit:"mm" range:"2..15" source:"assumed" about:"inner diameter, d"`
	Thickness   float64 `toml:"thickness" default:"0.5" unit:"mm" range:"0.1..2" source:"assumed" about:"thickness of the wall, h"`
	Modulus     float64 `toml:"modulus" default:"1" unit:"MPa" range:"0.1..5" source:"assumed" about:"Young's modulus of the wall, E"`
	Retardation float64 `toml:"retardation" default:"0.006" unit:"s" range:"0.0005..0.02" source:"assumed" about:"viscosity of the wall over its modulus, τw"`
	Density     float64 `toml:"density" default:"1" unit:"g/mL" range:"0.8..1.3" source:"assumed" about:"density of the liquid, ρ"`
	Viscosity   float64 `toml:"viscosity" default:"1" unit:"mPa·s" range:"0.3..6" source:"assumed" about:"viscosity of the liquid, μ"`
}

// WaveSpeed is c, in cm/s.
func (t *Tube) WaveSpeed() float64 {
	const dynPerMPa = 1e7
	return math.Sqrt(t.Modulus * dynPerMPa * t.Thickness / (t.Density * t.Bore))
}

// Line returns the line that behaves as the tube when it is stepped by dt: one
// pass has the same loss, mean delay and spread in time.
func (t *Tube) Line(dt float64) Line {
	const poisePerMPaS, cmPerMm = 0.01, 0.1
	speed, area := t.WaveSpeed(), math.Pi/4*t.Bore*t.Bore*cmPerMm*cmPerMm
	impedance := t.Density * speed / area
	friction := 8 * math.Pi * t.Viscosity * poisePerMPaS * t.Length / (area * area)
	transit := t.Length / speed
	// The line's lag spreads a pulse by a variance of τ·(τ + dt), and the wall by τw·T.
	smoothing := min(math.Sqrt(t.Retardation*transit+dt*dt/4)-dt/2, positive(transit-dt))
	return Line{
		Delay: transit - smoothing, Smoothing: smoothing,
		Impedance: impedance / DynPerMmHg, Gain: math.Exp(-friction / (2 * impedance)),
	}
}
