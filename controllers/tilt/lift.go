package tilt

// lift is how much higher short sweeps read than the reference did. A reference
// comes down on a limb that has been shut off, and a short sweep on one that is
// full of blood, which raises the envelope's upper flank. It is learnt from the
// first fits after each reference. It is never negative, so it cannot hide a fall.
type lift struct {
	reference, sum float64 // mmHg
	count          int
}

func (l *lift) learn(mean float64) {
	const enough = 40 // fits: about four sweeps
	if l.count < enough {
		l.sum, l.count = l.sum+mean-l.reference, l.count+1
	}
}

// size is drawn towards zero, since the pressure itself may have wandered.
func (l *lift) size() float64 {
	const (
		doubt   = 12  // fits
		largest = 5.0 // mmHg
	)
	return min(max(l.sum/float64(l.count+doubt), 0), largest)
}
