package main

import (
	"github.com/bptwin/bptwin/internal/lamestudy"
	"github.com/bptwin/bptwin/internal/report"
	"github.com/bptwin/bptwin/plant"
)

// lameSections draws the figures of Żyliński et al. for a patient's Lamé finger.
func lameSections(setup plant.Setup) []report.Section {
	constant, exponential, err := lamestudy.Fingers(setup)
	if err != nil {
		return []report.Section{{Title: "The Lamé finger", Blocks: []report.Block{report.Paragraph("It cannot be drawn: " + err.Error())}}}
	}
	return []report.Section{lamestudy.Section(constant, exponential)}
}
