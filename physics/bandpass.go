package physics

import "math"

// BandPass is an RC high-pass followed by an RC low-pass, of unit gain between
// its corners:
//
//	H(s) = s/(s + 2π·f₁) · 2π·f₂/(s + 2π·f₂)
type BandPass struct {
	HighPass float64 `toml:"high_pass" default:"0.5" unit:"Hz" range:"0.05..2" source:"Regueiro-Busoch 2020" about:"lower corner, f₁"`
	LowPass  float64 `toml:"low_pass" default:"40" unit:"Hz" range:"5..150" source:"Regueiro-Busoch 2020" about:"upper corner, f₂"`
}

// BandPassState is the state of a BandPass.
type BandPassState struct {
	Baseline float64 // what the high-pass takes away
	Output   float64
}

// Step filters the input for dt, and returns the output.
func (b *BandPass) Step(s *BandPassState, input, dt float64) float64 {
	s.Baseline = lag(s.Baseline, input, 1/(2*math.Pi*b.HighPass), dt)
	s.Output = lag(s.Output, input-s.Baseline, 1/(2*math.Pi*b.LowPass), dt)
	return s.Output
}
