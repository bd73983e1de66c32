package physics

import "math"

// GearPump moves a fixed volume with each turn, either way, less what slips
// back past the teeth:
//
//	Q = D·n·(1 + r·(1/3 − x²)) − S·ΔP     T = D·ΔP/2π
//
// where n is in turns a second, and x runs from −1 to 1 as each tooth meshes.
// De Lazzari 2014 gives 35 L/min at 1750 rpm, which is D = 20 mL.
type GearPump struct {
	Displacement float64 `toml:"displacement" default:"20" unit:"mL" range:"1..100" source:"De Lazzari 2014" about:"volume moved by one turn, D"`
	Slip         float64 `toml:"slip" default:"0.02" unit:"mL/s/mmHg" range:"0..2" source:"assumed" about:"flow back past the teeth, S"`
	Teeth        int     `toml:"teeth" default:"12" unit:"count" range:"5..40" source:"assumed" about:"teeth on each gear"`
	Ripple       float64 `toml:"ripple" default:"0.16" unit:"fraction" range:"0..0.5" source:"assumed" about:"swing of the flow within a tooth, peak to peak, r"`
}

// Step turns the gear for dt at a speed in rad/s, against a pressure, and
// returns the mean flow. The angle is in turns, from 0 to 1.
func (p *GearPump) Step(angle *float64, speed, pressure, dt float64) float64 {
	turn := speed * dt / (2 * math.Pi)
	before := p.surplus(*angle)
	*angle += turn
	*angle -= math.Floor(*angle)
	return p.Displacement*(turn+p.surplus(*angle)-before)/dt - p.Slip*pressure
}

// surplus is the integral of the ripple, in turns. With it, a step that spans
// much of a tooth still moves the right volume.
func (p *GearPump) surplus(angle float64) float64 {
	teeth := float64(p.Teeth)
	x := 2*(angle*teeth-math.Floor(angle*teeth)) - 1
	return p.Ripple * (x - x*x*x) / (6 * teeth)
}

// Torque is the load on the shaft at a pressure, N·m.
func (p *GearPump) Torque(pressure float64) float64 {
	const joulesPerMLMmHg = DynPerMmHg * 1e-7
	return p.Displacement * pressure * (joulesPerMLMmHg / (2 * math.Pi))
}
