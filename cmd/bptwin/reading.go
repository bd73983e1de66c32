package main

import (
	"fmt"
	"io"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/internal/report"
)

// reading is the outcome of measure and analyze.
type reading struct {
	Reading   *controllers.Pressure `json:"reading"`
	Reason    string                `json:"reason,omitempty"`
	Warnings  []string              `json:"warnings"`
	Truth     *controllers.Pressure `json:"truth,omitempty"`
	PeakCuff  float64               `json:"peak_cuff_mmHg"`
	Simulated float64               `json:"simulated_s"`
}

func newReading(result controllers.Result, peakCuff, duration float64) reading {
	return reading{
		Reading: result.Reading, Reason: result.Reason, Warnings: append([]string{}, result.Warnings...),
		PeakCuff: hundredths(peakCuff), Simulated: hundredths(duration),
	}
}

// print writes the outcome, and returns errReported if there is no number.
func (r reading) print(w io.Writer, asJSON bool) error {
	if !asJSON {
		r.printText(w)
	} else if err := printJSON(w, r); err != nil {
		return err
	}
	if r.Reading == nil {
		return errReported
	}
	return nil
}

func (r reading) printText(w io.Writer) {
	if r.Reading != nil {
		fmt.Fprintf(w, "Reading  %v\n", r.Reading)
	} else {
		fmt.Fprintf(w, "Reading  none: %s\n", r.Reason)
	}
	if r.Truth != nil {
		fmt.Fprintf(w, "Truth    %v\n", r.Truth)
	}
	if r.Reading != nil && r.Truth != nil {
		fmt.Fprintf(w, "Error    %s/%s (%s) mmHg\n", report.Signed(r.Reading.Systolic-r.Truth.Systolic, 1),
			report.Signed(r.Reading.Diastolic-r.Truth.Diastolic, 1), report.Signed(r.Reading.Mean-r.Truth.Mean, 1))
	}
	fmt.Fprintf(w, "Cuff     up to %.0f mmHg, %.0f s in all\n", r.PeakCuff, r.Simulated)
	for _, warning := range r.Warnings {
		fmt.Fprintf(w, "Warning  %s\n", warning)
	}
}
