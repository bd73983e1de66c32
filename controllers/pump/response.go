package pump

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

const (
	tickTime   = 0.01 // s
	taps       = 36   // ticks for which a flow still moves the pressure other than by draining
	forgetTime = 15.0 // s
)

// response learns how the artery's pressure p answers the flow q that is asked
// for, by least squares on their means over ticks of about 10 ms:
//
//	p[n] − p[n−1] + a·p[n−1] = Σ h[k]·q[n−k]
//
// The leak a is the outlet. The taps h hold the chamber, the servo's lag, and
// the delay and ringing of the artery.
type response struct {
	tick    float64 // s
	perTick int     // samples
	leak    float64
	h       [taps]float64

	samples        int
	pressure, flow float64           // sums over this tick
	row            [taps + 1]float64 // −p[n−1], then q[n], q[n−1], …
	ticks          int
	products       [(taps + 1) * (taps + 1)]float64
	moments        [taps + 1]float64
}

func newResponse(period float64) response {
	perTick := max(int(tickTime/period+0.5), 1)
	return response{perTick: perTick, tick: float64(perTick) * period}
}

// add takes the pressure of one sample, and the flow that was in force at it.
// It learns only from typical ones.
func (r *response) add(pressure, flow float64, typical bool) {
	r.pressure += pressure
	r.flow += flow
	if r.samples++; r.samples < r.perTick {
		return
	}
	pressure, flow = r.pressure/float64(r.perTick), r.flow/float64(r.perTick)
	r.samples, r.pressure, r.flow = 0, 0, 0
	copy(r.row[2:], r.row[1:])
	r.row[1] = flow
	if r.ticks++; r.ticks > 1 && typical {
		change := pressure + r.row[0]
		for i, x := range &r.row {
			r.moments[i] += x * change
			products := r.products[i*len(r.row)+i : (i+1)*len(r.row)]
			for k, y := range r.row[i:] {
				products[k] += x * y
			}
		}
	}
	r.row[0] = -pressure
}

// fit solves for the model, and lets what it has seen fade by some seconds. It
// keeps the old model and returns false if pumping does not raise the pressure.
func (r *response) fit(elapsed float64) bool {
	const (
		ridge      = 300.0 // (mL/s)², against the sum of squared flows
		leastDrain = 0.02  // 1/s
	)
	n := len(r.row)
	products := r.products
	for i := 1; i < n; i++ {
		products[i*n+i] += ridge
	}
	products[0]++
	var factors mat.Cholesky
	var solution mat.VecDense
	if !factors.Factorize(mat.NewSymDense(n, products[:])) || factors.SolveVecTo(&solution, mat.NewVecDense(n, r.moments[:])) != nil {
		return false
	}
	kept := math.Exp(-elapsed / forgetTime)
	for i := range r.products {
		r.products[i] *= kept
	}
	for i := range r.moments {
		r.moments[i] *= kept
	}
	const mostCompliance = 50 // mL/mmHg
	if mat.Sum(&solution)-solution.AtVec(0) < r.tick/mostCompliance {
		return false
	}
	r.leak = max(solution.AtVec(0), leastDrain*r.tick)
	copy(r.h[:], solution.RawVector().Data[1:])
	return true
}

// at returns the two sides of the model at a frequency in Hz: the factor on
// the pressure, and that on the flow.
func (r *response) at(frequency float64) (pressure, flow complex128) {
	back := cmplx.Rect(1, -2*math.Pi*frequency*r.tick)
	for k := taps - 1; k >= 0; k-- {
		flow = flow*back + complex(r.h[k], 0)
	}
	return 1 - back*complex(1-r.leak, 0), flow
}

// compliance is the volume that raises the pressure by 1 mmHg, mL.
func (r *response) compliance() float64 {
	_, sum := r.at(0)
	return r.tick / real(sum)
}
