package clamp

import (
	"math"
	"math/cmplx"
)

// The probe's frequency lies above the pulse's harmonics, and a window of two
// cycles is blind to lamps that flicker at 100 or 120 Hz.
const (
	probeCycle = 0.025 // s
	loudProbe  = 4.0   // mmHg, while looking for the set point
	quietProbe = 0.6   // mmHg, while measuring, unless the light is noisy
)

// probe shakes the cuff, and measures how the cuff and the light answer.
type probe struct {
	tone                 []float64    // one cycle
	kernel               []complex128 // Hann window × the tone's phasor, over two cycles
	lamps                [2][]complex128
	cuff, light, command []float64 // the last two cycles, after the sample before them
	at                   int       // place in the cycle
	omega                float64   // rad/s
}

// echo is the answer to two cycles of the probe.
type echo struct {
	cuff, light float64    // means
	follow      float64    // the tone in the cuff, as a share of that in the command
	response    complex128 // relative change of the light for each mmHg of the tone in the cuff
	travel      float64    // how far the cuff moved apart from the tone, mmHg
	flicker     float64    // relative amplitude of lamps in the light
}

func newProbe(period float64) probe {
	cycle := int(math.Round(probeCycle / period))
	p := probe{
		tone: make([]float64, cycle), cuff: make([]float64, 2*cycle+1), light: make([]float64, 2*cycle+1),
		command: make([]float64, 2*cycle+1), omega: 2 * math.Pi / (float64(cycle) * period),
	}
	for i := range p.tone {
		p.tone[i] = math.Sin(p.omega * period * float64(i))
	}
	p.kernel = detector(p.omega*period, 2*cycle)
	for i, hertz := range lampFrequencies {
		p.lamps[i] = detector(2*math.Pi*hertz*period, 2*cycle)
	}
	return p
}

// detector returns weights that give the phasor of a tone that turns by an
// angle each sample. They act on differences, so that a slope does not leak in.
func detector(angle float64, length int) []complex128 {
	weights := make([]complex128, length+1)
	scale := 4 / float64(length) / (2 * math.Sin(angle/2))
	for i := range length {
		hann := math.Sin(math.Pi * (float64(i) + 0.5) / float64(length))
		weight := cmplx.Rect(scale*hann*hann, -angle*float64(i))
		weights[i+1] += weight
		weights[i] -= weight
	}
	return weights
}

func phasor(weights []complex128, samples []float64) complex128 {
	var re, im float64
	for i, weight := range weights {
		re += real(weight) * samples[i]
		im += imag(weight) * samples[i]
	}
	return complex(re, im)
}

// wave is the tone now, from −1 to 1.
func (p *probe) wave() float64 { return p.tone[p.at] }

// add takes a sample, and reports whether it ends a cycle and so fills in e.
func (p *probe) add(cuff, light, command float64, e *echo) bool {
	cycle := len(p.tone)
	p.at++
	p.cuff[cycle+p.at], p.light[cycle+p.at], p.command[cycle+p.at] = cuff, light, command
	if p.at < cycle {
		return false
	}
	*e = echo{travel: math.Abs(p.cuff[2*cycle] - p.cuff[0])}
	for i := 1; i <= 2*cycle; i++ {
		e.cuff += p.cuff[i]
		e.light += p.light[i]
	}
	e.cuff, e.light = e.cuff/float64(2*cycle), e.light/float64(2*cycle)
	shake := phasor(p.kernel, p.cuff)
	if asked := cmplx.Abs(phasor(p.kernel, p.command)); asked > 0 {
		e.follow = cmplx.Abs(shake) / asked
	}
	if shake != 0 && e.light > 0 {
		e.response = phasor(p.kernel, p.light) / shake / complex(e.light, 0)
		e.flicker = max(cmplx.Abs(phasor(p.lamps[0], p.light)), cmplx.Abs(phasor(p.lamps[1], p.light))) / e.light
	}
	p.at = 0
	copy(p.cuff, p.cuff[cycle:])
	copy(p.command, p.command[cycle:])
	copy(p.light, p.light[cycle:])
	return true
}

// typicalDirection is the unit response with the median phase of some that lie
// about another. A stalled link spoils an echo or two, which would ruin a mean.
func typicalDirection(responses []complex128, about complex128) complex128 {
	angles := make([]float64, len(responses))
	for i, response := range responses {
		angles[i] = cmplx.Phase(response / about)
	}
	return cmplx.Rect(1, cmplx.Phase(about)+middle(angles))
}

// along is the part of a response that has the phase of another, as a share of that other.
func along(response, other complex128) float64 { return real(response / other) }
