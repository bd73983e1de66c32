package physics

// Tachometer is a small generator on a shaft, behind an RC filter:
//
//	τ dy/dt = gain·ω − y
//
// A servo holds y at the set point, so a gain above 1 makes the shaft run slow.
type Tachometer struct {
	Gain float64 `toml:"gain" default:"1" unit:"ratio" range:"0.5..2" source:"assumed" about:"true sensitivity over the nominal one"`
	Lag  float64 `toml:"lag" default:"0.0005" unit:"s" range:"0..0.02" source:"assumed" about:"time constant of the filter, τ"`
}

// Step moves the reading on by dt.
func (t *Tachometer) Step(reading *float64, speed, dt float64) {
	*reading = lag(*reading, t.Gain*speed, t.Lag, dt)
}
