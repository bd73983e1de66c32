package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/pump"
)

// pumpOutcome is the result of the pump command. Its figures are those of the last beats.
type pumpOutcome struct {
	Controller     string                `json:"controller"`
	Artery         *controllers.Pressure `json:"artery"`
	Reason         string                `json:"reason,omitempty"`
	Warnings       []string              `json:"warnings"`
	Truth          *controllers.Pressure `json:"truth,omitempty"`
	Target         *controllers.Pressure `json:"target,omitempty"`
	Error          *float64              `json:"rms_error_mmHg,omitempty"`
	PaperError     *float64              `json:"rms_error_with_paper_outlet_mmHg,omitempty"`
	Flow           float64               `json:"flow_L_min"`
	Saturated      float64               `json:"saturated_percent"`
	CurrentLimited float64               `json:"current_limited_percent"`
	Deferred       float64               `json:"deferred_mL"`
	Dropped        float64               `json:"dropped_mL"`
	Beats          []pumpBeat            `json:"beats"`
	Simulated      float64               `json:"simulated_s"`

	last pump.Beat
}

type pumpBeat struct {
	Time      float64              `json:"time_s"`
	Artery    controllers.Pressure `json:"artery"`
	Flow      float64              `json:"flow_L_min"`
	Saturated float64              `json:"saturated_percent"`
	Error     *float64             `json:"rms_error_mmHg,omitempty"`
}

func lastBeats(beats []pump.Beat) pump.Beat {
	const most = 5
	return pump.Average(beats[max(len(beats)-most, len(beats)/2):])
}

func newPumpOutcome(beats []pump.Beat, learner *pump.Learner, runErr error, duration float64) pumpOutcome {
	o := pumpOutcome{Controller: "flow", Warnings: []string{}, Beats: []pumpBeat{}, Simulated: hundredths(duration), last: lastBeats(beats)}
	errorOf := func(b pump.Beat) *float64 {
		if learner == nil {
			return nil
		}
		return new(hundredths(b.Error))
	}
	if learner != nil {
		o.Controller, o.Target = "learn", new(learner.Target.Pressure())
	}
	for _, b := range beats {
		o.Beats = append(o.Beats, pumpBeat{hundredths(b.From), b.Pressure, hundredths(b.Flow), hundredths(100 * b.Saturated), errorOf(b)})
	}
	switch {
	case errors.Is(runErr, context.Canceled):
		o.Reason = "the run was interrupted, and the pump stopped"
	case runErr != nil:
		o.Reason = fmt.Sprintf("stopped at %.1f s: %v", duration, runErr)
	case len(beats) == 0:
		o.Reason = "the run ended before its first whole beat: give a longer --duration"
	default:
		o.Artery, o.Error, o.Flow = new(o.last.Pressure), errorOf(o.last), hundredths(o.last.Flow)
		o.Saturated, o.CurrentLimited = hundredths(100*o.last.Saturated), hundredths(100*o.last.CurrentLimited)
		o.Deferred, o.Dropped = hundredths(o.last.Deferred), hundredths(o.last.Dropped)
		o.warn()
		if learner == nil {
			o.warnUnsettled(beats)
		}
	}
	return o
}

func (o *pumpOutcome) warn() {
	const closeEnough = 2 // mmHg RMS
	if o.last.Worn {
		o.Warnings = append(o.Warnings, pump.WornWarning)
	}
	if o.Dropped > 0 {
		o.Warnings = append(o.Warnings, fmt.Sprintf("the pump is too small for this heart: %.1f mL of each beat were never delivered", o.Dropped))
	}
	if o.Error != nil && *o.Error > closeEnough {
		remedy := "run for longer, or raise --gain"
		if o.Saturated+o.CurrentLimited > 0 {
			remedy = "the drive is at its limit, so lower the outlet's compliance"
		}
		o.Warnings = append(o.Warnings, fmt.Sprintf("the artery is over %d mmHg RMS from its target: %s", closeEnough, remedy))
	}
}

// warnUnsettled compares the last beats with those before: in open loop, the chamber takes many beats to fill.
func (o *pumpOutcome) warnUnsettled(beats []pump.Beat) {
	const settled = 5 // mmHg
	earlier := slices.IndexFunc(beats, func(b pump.Beat) bool { return b.From >= o.last.From })
	if rise := o.last.Pressure.Mean - lastBeats(beats[:earlier]).Pressure.Mean; rise > settled {
		o.Warnings = append(o.Warnings, fmt.Sprintf("the pressure was still rising, by %.0f mmHg over the last beats: give a longer --duration", rise))
	}
}

// limits says whether the drive saturated.
func (o pumpOutcome) limits() string {
	var spells []string
	if o.Saturated > 0 {
		spells = append(spells, fmt.Sprintf("%.1f %% of each beat at top speed", o.Saturated))
	}
	if o.CurrentLimited > 0 {
		spells = append(spells, fmt.Sprintf("%.1f %% of each beat at the current limit", o.CurrentLimited))
	}
	if spells == nil {
		return "never saturated"
	}
	text := "saturated: " + strings.Join(spells, ", ")
	if o.Deferred > 0 {
		text += fmt.Sprintf("; %.1f mL came later in the beat", o.Deferred-o.Dropped)
	}
	return text
}

// print writes the outcome, and returns errReported if the run failed.
func (o pumpOutcome) print(w io.Writer, asJSON bool) error {
	switch {
	case asJSON:
		if err := printJSON(w, o); err != nil {
			return err
		}
	case o.Artery == nil:
		fmt.Fprintf(w, "Artery   none: %s\n", o.Reason)
	default:
		o.printText(w)
	}
	if o.Artery == nil {
		return errReported
	}
	return nil
}

func (o pumpOutcome) printText(w io.Writer) {
	fmt.Fprintf(w, "Artery   %v\n", o.Artery)
	if o.Truth != nil {
		fmt.Fprintf(w, "Truth    %v\n", o.Truth)
	}
	if o.Target != nil {
		fmt.Fprintf(w, "Target   %v\nError    %.2f mmHg RMS after %d beats", o.Target, *o.Error, len(o.Beats))
		if o.PaperError != nil {
			fmt.Fprintf(w, "; the paper's chamber allows %.2f", *o.PaperError)
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintf(w, "Pump     %.1f L/min, %s\n", o.Flow, o.limits())
	for _, warning := range o.Warnings {
		fmt.Fprintf(w, "Warning  %s\n", warning)
	}
}
