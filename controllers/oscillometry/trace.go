package oscillometry

// Trace is the pressure in a cuff through a run, sampled evenly from time 0.
type Trace struct {
	Period float64   // s between samples
	Cuff   []float64 // mmHg
}
