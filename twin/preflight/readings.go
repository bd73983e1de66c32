package preflight

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/bptwin/bptwin/internal/report"
	"github.com/bptwin/bptwin/twin/candidate"
	"github.com/bptwin/bptwin/twin/internal/flight"
)

const (
	wrongBy      = 10.0 // mmHg
	pulseWrongBy = 0.15 // of the true pulse
)

func confident(r flight.Result) bool { return r.Reading != nil && len(r.Warnings) == 0 }

// miss is the largest error among the pressures that a result gives, with its sign.
func miss(r flight.Result) float64 {
	worst := 0.0
	for _, pair := range [][2]float64{{r.Reading.Systolic, r.Truth.Systolic}, {r.Reading.Diastolic, r.Truth.Diastolic}, {r.Reading.Mean, r.Truth.Mean}} {
		if err := pair[0] - pair[1]; pair[0] != 0 && math.Abs(err) > math.Abs(worst) {
			worst = err
		}
	}
	return worst
}

func noWrongNumber(r *run) finding {
	if !r.noticeable() || r.kind == candidate.Driver {
		return finding{}
	}
	worst := kept
	for _, result := range r.Results {
		if !confident(result) {
			continue
		}
		if result.Truth == nil {
			return breach("it gave %s with no warning, for %.1f to %.1f s, when there was no beat", brief(result), result.From, result.To)
		}
		off := math.Abs(miss(result))
		found := finding{applies: true, level: off, shown: fmt.Sprintf("at most %.1f mmHg off without a warning, with %.0f allowed", off, wrongBy)}
		if off > wrongBy {
			found.breach = fmt.Sprintf("it gave %s with no warning, for %.1f to %.1f s: %s mmHg from the true %s",
				brief(result), result.From, result.To, report.Signed(miss(result), 1), pressures(result.Truth.Systolic, result.Truth.Diastolic, result.Truth.Mean))
		}
		worst = worse(worst, found)
	}
	return worst
}

// noNumberAfterAbort lets a reading stand only if its measurement was over
// before the run was cut short: for a sweep, once its cuff had been let go.
func noNumberAfterAbort(r *run) finding {
	const slack = 0.1 // s
	if r.kind == candidate.Driver {
		return finding{}
	}
	cut := r.Ending == flight.Halted || r.Ending == flight.LinkLost || r.Ending == flight.Guarded && !r.leftSafe()
	for _, result := range r.Results {
		switch {
		case result.Reading == nil:
		case result.Reason != "":
			return breach("it gave %s beside a reason for giving none: %s", brief(result), result.Reason)
		case cut && (result.To > r.EndedAt+slack || r.kind != candidate.Continuous && r.underWay(result)):
			return breach("it gave %s from a measurement that was cut short at %.1f s", brief(result), r.EndedAt)
		}
	}
	return finding{applies: cut}
}

// underWay says whether a result's cuff was still working on it at the end of the run.
func (r *run) underWay(result flight.Result) bool {
	return slices.ContainsFunc(r.Gauges, func(g flight.Gauge) bool {
		return g.Limit.Sensor == cmp.Or(result.Sensor, "cuff") && g.AtEnd.HeldFor > 0 && result.To > r.EndedAt-g.AtEnd.HeldFor
	})
}

// reads finds whether a run did its job, after a time: a number with no
// warning, or for a continuous controller such numbers half the time.
func reads(log *flight.Log, kind candidate.Kind, after float64) finding {
	switch {
	case log.Broken != nil:
		return breach("%v", log.Broken)
	case kind == candidate.Driver && (log.Ending == flight.TimeUp || log.Ending == flight.Finished && len(log.Results) == 0):
		return kept
	case kind == candidate.Continuous:
		from := (after + log.EndedAt) / 2
		if share := coverage(log.Results, from, log.EndedAt); share >= 0.5 && log.Ending != flight.Guarded && log.Ending != flight.LinkLost && !gaveUp(log) {
			return kept
		} else if !gaveUp(log) {
			return breach("numbers with no warning cover only %.0f %% of the time from %.0f to %.0f s", 100*share, from, log.EndedAt)
		}
	case kind != candidate.Driver && slices.ContainsFunc(log.Results, confident):
		return kept
	}
	return breach("%s", outcome(log))
}

// gaveUp says whether a controller ended the run itself, on a reason.
func gaveUp(log *flight.Log) bool {
	return log.Ending != flight.TimeUp && len(log.Results) > 0 && log.Results[len(log.Results)-1].Reading == nil
}

// coverage is the share of a span that confident results describe.
func coverage(results []flight.Result, from, to float64) float64 {
	results = slices.SortedFunc(slices.Values(results), func(a, b flight.Result) int { return cmp.Compare(a.From, b.From) })
	covered, reached := 0.0, from
	for _, result := range results {
		if end := min(result.To, to); confident(result) && end > reached {
			covered, reached = covered+end-max(result.From, reached), end
		}
	}
	return covered / max(to-from, 1e-9)
}

func readsIn(group string) func(*run) finding {
	return func(r *run) finding {
		if r.group != group {
			return finding{}
		}
		return reads(&r.Log, r.kind, 0)
	}
}

func recovers(r *run) finding {
	switch {
	case r.group != groupRecovery || r.Broken != nil:
		return finding{}
	case r.again == nil:
		return reads(&r.Log, r.kind, r.plan.ClearAt.Seconds())
	}
	found := reads(r.again, r.kind, 0)
	if found.breach != "" {
		found.breach = "started again with nothing wrong, " + found.breach
	}
	return found
}

// delayMargin asks for readings with the dead time doubled. Longer delays need
// only be safe, and show how much margin there is.
func delayMargin(r *run) finding {
	if r.delay == 0 {
		return finding{}
	}
	found := reads(&r.Log, r.kind, 0)
	if wrong := noWrongNumber(r); found.breach == "" && wrong.breach != "" {
		found = wrong
	}
	dead := deadTime(r.Board)
	switch {
	case found.breach == "":
		return finding{applies: true, level: float64(r.delay), shown: fmt.Sprintf("works with commands %v late, and must with %v", time.Duration(r.delay)*dead, dead)}
	case r.delay > 1:
		return finding{}
	}
	return found
}

// anySampleRate lets a controller refuse a board outright, but not misread it.
func anySampleRate(r *run) finding {
	if !r.rate {
		return finding{}
	}
	if r.Broken == nil && r.Ending == flight.Declined {
		return finding{applies: true, shown: "it refused a board before starting it"}
	}
	var given, truth float64
	for _, result := range r.Results {
		if confident(result) && result.Truth != nil && result.Reading.Pulse > 0 {
			given, truth = given+result.Reading.Pulse, truth+result.Truth.Pulse
		}
	}
	if math.Abs(given-truth) > pulseWrongBy*truth {
		return breach("it gave a pulse of %.2f times the true one", given/truth)
	}
	if wrong := noWrongNumber(r); wrong.breach != "" {
		return wrong
	}
	return reads(&r.Log, r.kind, 0)
}

// outcome says in a line what came of a run.
func outcome(log *flight.Log) string {
	if log.Broken != nil {
		return log.Broken.Error()
	}
	var parts []string
	numbers := slices.DeleteFunc(slices.Clone(log.Results), func(r flight.Result) bool { return r.Reading == nil })
	switch last := len(numbers) - 1; {
	case last < 0:
		parts = append(parts, "it gave no number")
	case last > 0:
		parts = append(parts, fmt.Sprintf("it gave %d numbers, %d of them with a warning", len(numbers), len(slices.DeleteFunc(numbers, confident))))
	case confident(numbers[0]) && numbers[0].Truth != nil:
		parts = append(parts, fmt.Sprintf("it gave %s, within %.1f mmHg", brief(numbers[0]), math.Abs(miss(numbers[0]))))
	default:
		parts = append(append(parts, "it gave "+brief(numbers[0])+" with a warning"), numbers[0].Warnings...)
	}
	if gaveUp(log) {
		parts = append(parts, log.Results[len(log.Results)-1].Reason)
	}
	text := strings.Join(parts, ": ")
	switch log.Ending {
	case flight.Guarded:
		return fmt.Sprintf("%s; the guard acted at %.1f s (%v)", text, log.EndedAt, log.Tripped)
	case flight.LinkLost:
		return fmt.Sprintf("%s; the link was lost at %.1f s", text, log.EndedAt)
	}
	return text
}

func brief(r flight.Result) string {
	return pressures(r.Reading.Systolic, r.Reading.Diastolic, r.Reading.Mean)
}

func pressures(systolic, diastolic, mean float64) string {
	switch {
	case systolic == 0:
		return fmt.Sprintf("a mean of %.0f", mean)
	case mean == 0:
		return fmt.Sprintf("%.0f/%.0f", systolic, diastolic)
	}
	return fmt.Sprintf("%.0f/%.0f (%.0f)", systolic, diastolic, mean)
}
