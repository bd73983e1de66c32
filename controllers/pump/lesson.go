package pump

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	points    = 256 // in a beat
	harmonics = points/2 + 1

	learningGain = 0.7
	// Above this, in Hz, the pump's effort weighs more than the error that it would remove.
	effortCorner = 16.0
	highest      = 30.0 // Hz
)

type (
	wave     [points]float64
	spectrum [harmonics]complex128
)

// lesson turns one beat's flow and error into a better flow. Harmonic by
// harmonic, with H the response, it finds the flow U that minimises
//
//	|γ·E − H·(U − Ulast)|² + w·|U − Ulast|² + v·|U|²
//
// within the pump's range, by the alternating direction method of multipliers.
type lesson struct {
	fft *fourier.FFT

	flow   wave // in: what was sent; out: what to send, mL/s
	change wave // in: the error put through the pressure side of the response
	left   wave // out: the error that the new flow should leave, mmHg
}

func (l *lesson) transform(w *wave) (s spectrum) {
	l.fft.Coefficients(s[:], w[:])
	return s
}

func (l *lesson) invert(s *spectrum, w *wave) {
	l.fft.Sequence(w[:], s[:])
	for i := range w {
		w[i] /= points
	}
}

// learn takes a share of the error away, for a beat of some seconds and a range of flow.
func (l *lesson) learn(r *response, duration, share, least, most float64) {
	const caution = 0.02
	last, change := l.transform(&l.flow), l.transform(&l.change)
	var gains, misses, best spectrum
	var weights [harmonics]float64
	chamber := 1 / (2 * math.Pi * r.compliance()) // |H| at 1 Hz, were there no artery
	for k := range harmonics {
		frequency := float64(k) / duration
		if frequency > highest {
			weights[k] = chamber * chamber
			continue
		}
		onPressure, onFlow := r.at(frequency)
		gains[k], misses[k] = onFlow/onPressure, change[k]/onPressure
		power, taken := squared(gains[k]), share
		var step, effort float64
		if k == 0 {
			taken = 1
		} else {
			usual := chamber * chamber / (frequency * frequency)
			step, effort = caution*usual, caution*usual*math.Pow(frequency/effortCorner, 4)
		}
		weights[k] = power + step + effort
		best[k] = (cmplx.Conj(gains[k])*misses[k]*complex(taken, 0) + last[k]*complex(power+step, 0)) / complex(weights[k], 0)
	}
	l.confine(&best, &weights, chamber*chamber/10, least, most)

	next := l.transform(&l.flow)
	for k := range misses {
		misses[k] -= gains[k] * (next[k] - last[k])
	}
	misses[0] = 0 // the feedback sees to the mean
	l.invert(&misses, &l.left)
}

// confine sets the flow to the one within a range that is nearest the best, by weighted harmonics.
func (l *lesson) confine(best *spectrum, weights *[harmonics]float64, penalty, least, most float64) {
	const mostRounds, tolerance = 80, 0.5 // mL/s
	var free, excess, aim wave
	l.invert(best, &free)
	for range mostRounds {
		worst := 0.0
		for i := range free {
			before := l.flow[i]
			l.flow[i] = min(max(free[i]+excess[i], least), most)
			excess[i] += free[i] - l.flow[i]
			aim[i] = l.flow[i] - excess[i]
			worst = max(worst, math.Abs(excess[i])*math.Abs(l.flow[i]-before), math.Abs(free[i]-l.flow[i]))
		}
		if worst < tolerance {
			return
		}
		pulled := l.transform(&aim)
		for k, weight := range weights {
			pulled[k] += (best[k] - pulled[k]) * complex(weight/(weight+penalty), 0)
		}
		l.invert(&pulled, &free)
	}
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
