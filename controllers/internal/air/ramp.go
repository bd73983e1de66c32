package air

import "math"

const (
	// The target never runs further than this from the pressure, mmHg.
	longestLeash = 6.0

	// A usual rig, which is only where the loops start from.
	usualPumpRate = 40.0 // mmHg/s at full duty, in a taut cuff
	usualOpening  = 0.11 // of the bleed valve, for 1 mmHg/s at 150 mmHg

	smoothingTime = 0.12 // s
)

// ramp makes the pressure follow a moving target. It is a PI loop on the
// logarithm of the air flow, so its gain is the same for any pump, valve and cuff:
//
//	flow = feedforward·exp(level + ω·lag)     d level/dt = ω²·lag/4
//
// where lag is how many seconds the pressure is behind the target. The
// bandwidth ω starts high, then falls well below the pulse's so as not to fight it.
type ramp struct {
	rate             float64 // mmHg/s, negative while bleeding
	target, smoothed float64 // mmHg
	pumpLevel        float64
	bleedLevel       float64
	behind, ahead    float64 // how long the leash has been taut each way, s
	saturated        bool
}

func (r *ramp) restart(pressure float64) {
	r.target, r.smoothed, r.behind, r.ahead, r.saturated = pressure, pressure, 0, 0, false
}

// flow steps the loop, and returns the factor on the feedforward.
func (r *ramp) flow(level *float64, pressure, elapsed, dt float64) float64 {
	const (
		restingBandwidth = 0.5 // rad/s
		startBandwidth   = 2.0
		startTime        = 1.5 // s
		searchSpeed      = 1.2 // of the level while the leash is taut, 1/s
		widestLevel      = 8.0
	)
	r.smoothed += (pressure - r.smoothed) * dt / (smoothingTime + dt)
	r.target += r.rate * dt
	speed, direction := math.Abs(r.rate), math.Copysign(1, r.rate)
	behind := direction*(r.target-r.smoothed) - speed*smoothingTime
	leash := longestLeash
	if r.saturated && r.rate > 0 {
		leash = 1 // time lost in filling the slack is not made up
	}
	held := min(max(behind, -longestLeash), leash)
	r.target -= direction * (behind - held)

	bandwidth := max(restingBandwidth, speed/8) + startBandwidth*startTime/(startTime+elapsed*elapsed)
	lag := held / speed
	growth := bandwidth * bandwidth * lag / 4
	switch {
	case behind > leash:
		r.behind, r.ahead, growth = r.behind+dt, 0, max(growth, searchSpeed)
	case behind < -longestLeash:
		r.behind, r.ahead, growth = 0, r.ahead+dt, min(growth, -searchSpeed)
	case math.Abs(behind) < longestLeash/2:
		r.behind, r.ahead = 0, 0
	}
	if growth < 0 || !r.saturated {
		*level = min(max(*level+growth*dt, -widestLevel), widestLevel)
	}
	return math.Exp(*level + bandwidth*lag)
}

// softness is roughly how much more air a cuff takes per mmHg than when taut.
func softness(pressure float64) float64 {
	slack := 50 / (max(pressure, 0) + 12)
	return 1 + slack*slack
}

func (r *ramp) pumpDuty(pressure, elapsed, dt float64) float64 {
	duty := r.flow(&r.pumpLevel, pressure, elapsed, dt) * r.rate / usualPumpRate * softness(pressure)
	// A soft start, so that a blocked hose shows before it can do harm.
	highest := min(0.25+1.5*elapsed, 1)
	r.saturated = duty >= highest
	return min(duty, highest)
}

func (r *ramp) bleedOpening(pressure, elapsed, dt float64) float64 {
	// An orifice passes air as its opening squared, and as the root of the pressure.
	flow := r.flow(&r.bleedLevel, pressure, elapsed, dt) * -r.rate * softness(pressure)
	opening := usualOpening * math.Sqrt(flow/math.Sqrt(max(pressure, 5)/150))
	r.saturated = opening >= 1
	return min(opening, 1)
}
