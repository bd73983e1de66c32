package physics

// Finger is the stretch of finger under a cuff, as light sees it: collapsible
// arteries and slow veins in nearly incompressible tissue.
//
//	cuff Pc ▶ tissue ▶ Wall ◀ Pa      arteries = calibre · Wall.Area(Pa − Pc)
//	            │                     τv dv/dt = 1/(1 + (Pc/15)⁴) − v
//	          veins v, fluid w        τw dw/dt = 1/(1 + Pc/30) − w
//
//	absorbance = tissue − k·Pc + Ka·arteries + Kv·v + Kw·w
//
// Smooth muscle sets the calibre, and with it the unloaded volume. The tissue
// passes on all of the cuff's pressure, and yields with the lag of the wall.
type Finger struct {
	Wall          Wall    `toml:"wall" defaults:"collapse=0.12 distension=0.05 viscosity=0.03"`
	Tissue        float64 `toml:"tissue" default:"0.33" unit:"absorbance" range:"0.05..2" source:"assumed" about:"light that the bloodless finger takes"`
	Compression   float64 `toml:"compression" default:"0.00001" unit:"absorbance/mmHg" range:"0..0.0005" source:"assumed" about:"thinning of the tissue under the cuff, k"`
	Arteries      float64 `toml:"arteries" default:"0.006" unit:"absorbance" range:"0..0.05" source:"assumed" about:"light that the unloaded arteries take at usual tone, Ka"`
	Veins         float64 `toml:"veins" default:"0.01" unit:"absorbance" range:"0..0.1" source:"assumed" about:"light that the full veins take, Kv"`
	VeinEmptying  float64 `toml:"vein_emptying" default:"2" unit:"s" range:"0.2..60" source:"assumed" about:"time constant of the veins under the cuff, τv"`
	Fluid         float64 `toml:"fluid" default:"0.003" unit:"absorbance" range:"0..0.05" source:"assumed" about:"light taken by the venules and fluid that the cuff slowly presses out, Kw"`
	FluidEmptying float64 `toml:"fluid_emptying" default:"40" unit:"s" range:"2..1000" source:"assumed" about:"time constant of that slow emptying, τw"`
}

const (
	veinClosingPressure = 15.0 // mmHg
	fluidHalvedPressure = 30.0 // mmHg
)

// FingerState is the state of a Finger. The zero value has no cuff on it.
type FingerState struct {
	Elastic      float64 // the part of the transmural pressure that the wall's elasticity bears, mmHg
	Volume       float64 // of the arteries, relative to their unloaded volume at usual tone
	VeinsEmptied float64 // 1 − v
	FluidEmptied float64 // 1 − w

	squeeze float64 // the cuff's pressure after the tissue's lag, mmHg
}

// Step moves the finger on by dt, and returns its absorbance. A calibre of 1 is usual tone.
func (f *Finger) Step(s *FingerState, arterial, cuff, calibre, dt float64) float64 {
	s.Volume = calibre * f.Wall.Step(&s.Elastic, arterial-cuff, dt)
	s.squeeze = lag(s.squeeze, cuff, f.Wall.Viscosity, dt)
	closing := cuff * cuff * (1 / (veinClosingPressure * veinClosingPressure))
	closing *= closing
	s.VeinsEmptied = lag(s.VeinsEmptied, closing/(1+closing), f.VeinEmptying, dt)
	s.FluidEmptied = lag(s.FluidEmptied, cuff/(fluidHalvedPressure+cuff), f.FluidEmptying, dt)
	return f.Tissue - f.Compression*s.squeeze + f.Arteries*s.Volume + f.Veins*(1-s.VeinsEmptied) + f.Fluid*(1-s.FluidEmptied)
}
