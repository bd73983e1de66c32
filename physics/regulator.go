package physics

import "math"

// Regulator is a fast valve that turns a command into a pressure, with the
// hose and the small cuff that it fills.
//
//	supply ──▶ valve Pv ──R──┬── cuff Pc      Pv″ + 2ζω·Pv′ + ω²·Pv = ω²·min(command, supply)
//	   air ◀──┘              C                R·C·dPc/dt = Pv − Pc,   |dPc/dt| ≤ slew
//
// The slew is the valve's largest flow over the cuff's compliance.
type Regulator struct {
	Bandwidth  float64 `toml:"bandwidth" default:"90" unit:"Hz" range:"5..300" source:"assumed" about:"natural frequency of the valve, ω/2π"`
	Damping    float64 `toml:"damping" default:"0.7" unit:"ratio" range:"0.2..2" source:"assumed" about:"damping of the valve, ζ"`
	Supply     float64 `toml:"supply" default:"350" unit:"mmHg" range:"20..600" source:"assumed" about:"pressure of the air supply"`
	Flow       float64 `toml:"flow" default:"40" unit:"mL/s" range:"1..500" source:"assumed" about:"largest flow in or out, which sets the slew"`
	Resistance float64 `toml:"hose_resistance" default:"0.2" unit:"mmHg·s/mL" range:"0.01..20" source:"assumed" about:"resistance of the hose, R"`
	Compliance float64 `toml:"cuff_compliance" default:"0.01" unit:"mL/mmHg" range:"0.002..0.2" source:"assumed" about:"compliance of the cuff and the air in it, C"`
}

// RegulatorState is the state of a Regulator, mmHg. The zero value is vented.
type RegulatorState struct {
	Valve, Cuff float64

	rate float64 // of Valve, mmHg/s
}

// Step follows a command for dt, while the finger pushes a volume in mL into
// the cuff. It takes the trapezoid's step, which is stable at any bandwidth.
func (r *Regulator) Step(s *RegulatorState, command, pushed, dt float64) {
	omega := 2 * math.Pi * r.Bandwidth
	spring, drag := omega*omega*dt, r.Damping*omega*dt
	rate := (s.rate*(1-drag-spring*dt/4) + spring*(min(command, r.Supply)-s.Valve)) / (1 + drag + spring*dt/4)
	before := s.Valve
	s.Valve, s.rate = s.Valve+dt*(s.rate+rate)/2, rate

	most := r.Flow * dt / r.Compliance
	change := lag(s.Cuff, (before+s.Valve)/2, r.Resistance*r.Compliance, dt) - s.Cuff
	s.Cuff = positive(s.Cuff + min(max(change, -most), most) + pushed/r.Compliance)
}
