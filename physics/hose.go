package physics

// Hose joins a cuff to the manifold that holds the pump, valves and sensor.
//
//	pump ──▶─┬──R──── cuff      (V/760) dP/dt = Qpump − G·P − (P − Pcuff)/R
//	 vent G ─┴ V
//
// The manifold is tiny and so very stiff, and the step is implicit.
type Hose struct {
	Resistance float64 `toml:"resistance" default:"0.04" unit:"mmHg·s/mL" range:"0.005..100" source:"assumed" about:"resistance of the hose and its fittings, R"`
	Volume     float64 `toml:"volume" default:"25" unit:"mL" range:"2..500" source:"assumed" about:"air on the pump's side of the hose, V"`
}

// Step moves the manifold's pressure on by dt, given the pump's flow and the
// conductance of all that vents it. It returns the air that enters the cuff, mL.
func (h *Hose) Step(manifold *float64, cuff *CuffState, pumped, vent, dt float64) float64 {
	storage := h.Volume / (Atmosphere * dt)
	// The cuff's pressure gives way as it takes the air.
	link := cuff.Capacity / (h.Resistance*cuff.Capacity + dt)
	*manifold = (storage**manifold + pumped + link*cuff.Pressure) / (storage + vent + link)
	return link * (*manifold - cuff.Pressure) * dt
}
