package physics

// Windkessel is the systemic arterial load: a series resistance and inertance
// feeding a compliance that drains through the peripheral resistance.
//
//	Q ──Rc──L──┬──R──┐     L dQ/dt = Pin − P − Rc·Q
//	           C     │     C dP/dt = Q − P/R
//	───────────┴─────┘
//
// It has no wave travel: use a Line where delay or reflection matters.
type Windkessel struct {
	Resistance float64 `toml:"resistance" default:"1400" unit:"dyn·s/cm⁵" range:"150..12000" source:"assumed" about:"peripheral resistance, R"`
	Compliance float64 `toml:"compliance" default:"2" unit:"mL/mmHg" range:"0.15..12" source:"assumed" about:"total arterial compliance, C"`
	Impedance  float64 `toml:"impedance" default:"0.048" unit:"mmHg·s/mL" range:"0.005..0.4" source:"assumed" about:"characteristic resistance of the aorta, Rc"`
	Inertance  float64 `toml:"inertance" default:"0.0005" unit:"mmHg·s²/mL" range:"0.0002..0.01" source:"assumed" about:"inertia of the ejected blood, L"`
}
