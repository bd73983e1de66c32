package tilt

import (
	"fmt"
	"math"
	"slices"

	"github.com/bptwin/bptwin/controllers"
)

// Outcome is what a test showed.
type Outcome string

// The outcomes.
const (
	Negative               Outcome = "negative"
	Vasovagal              Outcome = "vasovagal"
	OrthostaticHypotension Outcome = "orthostatic-hypotension"
	POTS                   Outcome = "pots"
)

// Cause is why the table came down early.
type Cause string

// The causes.
const (
	Hypotension Cause = "hypotension"
	Bradycardia Cause = "bradycardia"
)

// Stop is the moment at which the patient's state brought the table down.
type Stop struct {
	Cause Cause
	Time  float64 // s on the board's clock
	Mean  float64 // at the arm's level, mmHg
	Pulse float64 // bpm
}

// Stage is one phase of a test, with its medians once it had settled. One that is not known is NaN.
type Stage struct {
	Phase                Phase
	From, Settled, To    float64 // s on the board's clock
	Angle                float64 // commanded, degrees
	Arm, Leg, Difference float64 // mean pressures, mmHg
	Pulse                float64 // bpm
}

// Summary is all that a test has measured.
type Summary struct {
	Outcome  Outcome // empty if the test did not get far enough
	Reason   string  // the evidence for the outcome, or why there is none
	Warnings []string
	Stop     *Stop // nil unless the table came down early

	RestingArm, RestingLeg *controllers.Pressure // from the first cycle; nil without a reading
	AnkleBrachial          float64               // ratio of their systolic pressures, or NaN

	Stages               []Stage
	Arm, Leg, Difference []Estimate           // the difference is leg − arm, while both are tracked
	References           []controllers.Result // of the arm, then of the leg
}

// Summary returns the test so far. Call it between steps, or after the run however it ended.
func (c *Controller) Summary() Summary {
	t := &c.test
	found := t.classify()
	s := Summary{
		Outcome: found.outcome, Reason: found.reason, Stop: t.stop, Warnings: t.warnings(),
		RestingArm: t.arm.resting(), RestingLeg: t.leg.resting(), AnkleBrachial: unknown,
		Arm: slices.Clone(t.arm.estimates), Leg: slices.Clone(t.leg.estimates), Difference: t.differences(),
		References: slices.Concat(t.arm.reference.results, t.leg.reference.results),
	}
	complete := !t.cut && (t.phase == PhaseRecovery || t.phase == PhaseVenting || t.phase == PhaseFinished)
	switch {
	case t.failure != nil && t.cut:
		s.Outcome, s.Reason = "", t.failure.Error()
	case !complete && (s.Outcome == Negative || s.Outcome == "" || !found.final):
		s.Outcome, s.Reason = "", "the test was stopped before it could show anything"
	case t.failure != nil:
		s.Warnings = append(s.Warnings, t.failure.Error())
	}
	if s.RestingArm != nil && s.RestingLeg != nil {
		s.AnkleBrachial = s.RestingLeg.Systolic / s.RestingArm.Systolic
	}
	for _, stage := range t.stages {
		const settling = 60.0 // s
		stage.To = t.endOf(stage)
		stage.Settled = stage.From + min(settling, (stage.To-stage.From)/2)
		stage.Arm, _ = medians(s.Arm, stage.Settled, stage.To)
		stage.Leg, _ = medians(s.Leg, stage.Settled, stage.To)
		stage.Difference, _ = medians(s.Difference, stage.Settled, stage.To)
		_, stage.Pulse = medians(t.guard.heart, stage.Settled, stage.To)
		if stage.To-stage.From > 1 {
			s.Stages = append(s.Stages, stage)
		}
	}
	return s
}

func (t *test) endOf(stage Stage) float64 {
	if stage.To == 0 {
		return t.now
	}
	return stage.To
}

// resting is the first cycle's reading, unless it was withdrawn.
func (l *limb) resting() *controllers.Pressure {
	for _, result := range l.reference.results {
		if result.Reading != nil && result.Reading == l.reference.resting {
			return result.Reading
		}
	}
	return nil
}

// differences leaves out those whose window was withdrawn.
func (t *test) differences() []Estimate {
	until := 0.0
	if len(t.arm.estimates) > 0 && len(t.leg.estimates) > 0 {
		until = min(t.arm.estimates[len(t.arm.estimates)-1].To, t.leg.estimates[len(t.leg.estimates)-1].To) + fresh
	}
	return slices.DeleteFunc(slices.Clone(t.guard.differences), func(e Estimate) bool { return e.To > until })
}

func (t *test) warnings() []string {
	var list []string
	note := func(text string) {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	for _, l := range t.limbs() {
		for _, result := range l.reference.results {
			if result.Reading == nil && result.Reason == l.outOfRange() {
				note(result.Reason + ", so it has no number there")
			}
			for _, warning := range result.Warnings {
				note(fmt.Sprintf("in a reference of the %s, %s", l.name, warning))
			}
		}
		if lost := l.reference.lost; lost != "" && lost != l.outOfRange() {
			note(fmt.Sprintf("the %s gave no reference: %s", l.name, lost))
		}
	}
	return append(list, t.guard.gapWarning()...)
}

// finding is an outcome and its evidence.
type finding struct {
	outcome Outcome
	reason  string
	final   bool // the spans that it rests on are whole
}

// classify judges the measured values by the protocol's criteria.
func (t *test) classify() finding {
	const (
		settling         = 60.0 // s
		early, sustained = 180.0, 600.0
		slowing          = 0.9 // of the upright pulse
	)
	at := slices.IndexFunc(t.stages, func(s Stage) bool { return s.Phase == PhasePassive })
	if at < 0 {
		return finding{}
	}
	g, p := &t.guard, &t.protocol
	from := t.stages[at].From
	length := t.endOf(t.stages[at]) - from
	start := from + min(settling, length/2)
	mean, _ := medians(g.heart, start, from+min(length, early))
	_, pulse := medians(g.heart, start, from+min(length, sustained))
	fall, rise := g.restingMean-mean, pulse-g.restingPulse
	stop := t.stop
	stoppedEarly := stop != nil && stop.Time-from < early
	slowed := stop != nil && (stop.Cause == Bradycardia || stop.Pulse < slowing*t.fastestPulse(from, stop.Time))

	switch {
	case stoppedEarly && !slowed && !g.stood:
		return finding{OrthostaticHypotension, fmt.Sprintf("mean pressure fell from %.0f to %.0f mmHg within %.0f s upright, and the pulse did not slow",
			g.restingMean, stop.Mean, stop.Time-from), true}
	case !stoppedEarly && fall >= p.MeanFall:
		return finding{OrthostaticHypotension, fmt.Sprintf("mean pressure fell by %.0f mmHg within 3 min upright, and stayed down", fall), length >= early}
	case stop != nil:
		return finding{Vasovagal, fmt.Sprintf("the patient stood, and then mean pressure fell to %.0f mmHg with a pulse of %.0f", stop.Mean, stop.Pulse), true}
	case math.IsNaN(fall):
		return finding{reason: "the pressure was not tracked for long enough upright"}
	case rise >= p.PulseRise:
		return finding{POTS, fmt.Sprintf("the pulse rose by %.0f bpm upright and stayed up, while mean pressure changed by %+.0f mmHg", rise, -fall), length >= sustained}
	}
	return finding{Negative, fmt.Sprintf("upright, mean pressure changed by %+.0f mmHg and the pulse by %+.0f bpm, with no faint", -fall, rise), true}
}

// fastestPulse is the highest median of the pulse over any part of a span.
func (t *test) fastestPulse(from, to float64) float64 {
	const part = 20.0 // s
	fastest := 0.0
	for ; from < to; from += part {
		if _, pulse := medians(t.guard.heart, from, from+part); pulse > fastest {
			fastest = pulse
		}
	}
	return fastest
}
