package oscillometry

// Trace is the pressure in a cuff through a run, sampled evenly from time 0.
type Trace struct {
	Period float64   // s between samples
	Cuff   []float64 // mmHg
}

// Fuse joins the two channels of a board with a coarse converter: direct, and
// band, which is the same pressure in mmHg behind a first-order high-pass whose
// nominal corner is given in Hz.
func Fuse(direct Trace, band []float64, corner float64) Trace {
	cuff := make([]float64, min(len(direct.Cuff), len(band)))
	gain, slow := 0.0, 0.0
	for i := range cuff {
		if i == 0 {
			gain, slow = 6.283185307179586*corner*direct.Period, direct.Cuff[0]
		}
		slow += gain / (1 + gain) * (direct.Cuff[i] - slow)
		cuff[i] = slow + band[i]
	}
	return Trace{Period: direct.Period, Cuff: cuff}
}
