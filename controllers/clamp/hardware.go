package clamp

import "fmt"

// deafShare is the share of the probe's command under which the cuff does not follow at all.
const deafShare = 0.06

// hardware counts the echoes in a row that a failed part would give.
type hardware struct{ blindFor, deafFor int }

func streak(count int, holds bool) int {
	if holds {
		return count + 1
	}
	return 0
}

// checkHardware stops the run if a sensor or the air has failed.
func (c *Controller) checkHardware() {
	const (
		patience = 12    // echoes
		margin   = 0.002 // of the detector's range
	)
	if !c.pressing() {
		return
	}
	h, e, b := &c.hardware, &c.echo, &c.board
	share := (e.light - b.darkest) / (b.brightest - b.darkest)
	h.blindFor = streak(h.blindFor, share < margin || share > 1-margin || e.light <= 0)
	h.deafFor = streak(h.deafFor, c.phase != Open && c.phase != Seeking && !c.atEnd() && e.follow < deafShare)
	switch {
	case h.blindFor > patience && share < 1-margin:
		c.stop("no light reaches the detector: check the light source and its cable")
	case h.blindFor > patience:
		c.stop("the detector is saturated: put a finger in the cuff, shade it, or dim the light source")
	case h.deafFor > patience:
		c.stop(fmt.Sprintf("the cuff stays at %.0f mmHg whatever the valve is told: check the air supply, the hose and the cuff's sensor", e.cuff))
	}
}

// atEnd says whether the cuff is as empty or as full as it may be.
func (c *Controller) atEnd() bool {
	const margin = 3 // mmHg
	return c.echo.cuff < margin || c.echo.cuff > c.board.top-margin
}
