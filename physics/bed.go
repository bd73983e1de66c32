package physics

// Bed is the limb beyond a cuff: its arteries drain into its veins, which
// empty only while their pressure exceeds whatever squeezes them.
//
//	Q ──┬──R──┬──▷|── max(squeeze, 5 mmHg)     Ca dPa/dt = Q − (Pa − Pv)/R
//	    Ca    Cv                               Cv dPv/dt = (Pa − Pv)/R − outflow
//
// Under an inflated cuff the veins therefore fill, and the limb congests.
type Bed struct {
	Resistance       float64 `toml:"resistance" default:"30" unit:"mmHg·s/mL" range:"2..5000" source:"fitted" about:"resistance of the small vessels beyond the cuff, R"`
	Compliance       float64 `toml:"compliance" default:"0.02" unit:"mL/mmHg" range:"0.0002..0.5" source:"fitted" about:"compliance of the arteries beyond the cuff, Ca"`
	VenousCompliance float64 `toml:"venous_compliance" default:"0.4" unit:"mL/mmHg" range:"0.01..20" source:"assumed" about:"compliance of the veins beyond the cuff, Cv"`
}

const (
	restingVeinPressure = 5.0 // mmHg
	veinEmptyingTime    = 0.5 // s
)

// BedState is the state of a Bed, mmHg.
type BedState struct {
	Arterial, Venous float64
}

// Step takes in a flow for dt, with the veins squeezed by an outside pressure.
func (b *Bed) Step(s *BedState, inflow, squeeze, dt float64) {
	through := (s.Arterial - s.Venous) / b.Resistance
	excess := positive(s.Venous - restingVeinPressure - positive(squeeze-restingVeinPressure))
	s.Arterial += (inflow - through) * (dt / b.Compliance)
	s.Venous += through*(dt/b.VenousCompliance) - excess*(dt/veinEmptyingTime)
}
