package physics

import "math"

// Optics is a light source and a detector on either side of a finger.
//
//	source ──▶ finger ──▶ detector ◀── room
//
//	light = I₀·10^(−absorbance) + room·(1 + m·cos(2π·2f·t)) + noise
//
// Lamps flicker at twice the mains frequency f. Light is a share of the
// detector's full scale.
type Optics struct {
	Source  float64 `toml:"source" default:"1" unit:"full scale" range:"0..100" source:"assumed" about:"what the detector would read with no finger, I₀"`
	Noise   float64 `toml:"noise" default:"0.00002" unit:"full scale" range:"0..0.01" source:"assumed" about:"standard deviation of the detector's white noise"`
	Ambient float64 `toml:"ambient" default:"0.0002" unit:"full scale" range:"0..0.5" source:"assumed" about:"room light that gets past the cuff"`
	Flicker float64 `toml:"flicker" default:"0.2" unit:"fraction" range:"0..1" source:"assumed" about:"depth of the room light's flicker, m"`
	Mains   float64 `toml:"mains" default:"50" unit:"Hz" range:"45..65" source:"assumed" about:"frequency of the mains, f"`
}

// Transmitted is the source's light that passes an absorbance.
func (o *Optics) Transmitted(absorbance float64) float64 {
	return o.Source * math.Exp(-math.Ln10*absorbance)
}

// Room is the room's light at a time in seconds, for a mean level.
func (o *Optics) Room(level, time float64) float64 {
	cycles := 2 * o.Mains * time
	return level * (1 + o.Flicker*math.Cos(2*math.Pi*(cycles-math.Floor(cycles))))
}
