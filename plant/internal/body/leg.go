package body

import (
	"github.com/bptwin/bptwin/physics"
	"github.com/bptwin/bptwin/plant/internal/beats"
)

// Leg is the ankle and the path to it. A stenosis is a resistance Rs ahead of
// the whole leg, whose own resistance R and compliance C dwarf the foot's:
//
//	aorta ──Rs──┬── Line ── ankle     RC·s dP/dt = Paorta − (1 + s)·P     s = Rs/R
//	           R‖C
//
// So it lowers the mean pressure and rounds the pulse.
type Leg struct {
	Ankle    Limb    `toml:"ankle" defaults:"circumference=23 reflection=0.85 line.delay=0.12 line.gain=0.98 line.smoothing=0.012 artery.lumen=0.03"`
	Stenosis float64 `toml:"stenosis" default:"0" unit:"ratio" range:"0..2" source:"assumed" about:"resistance of a narrowed thigh artery over that of the leg beyond it, s"`
	Runoff   float64 `toml:"runoff" default:"0.35" unit:"s" range:"0.05..3" source:"assumed" about:"time constant of the leg's arteries, RC"`
}

// How far each place lies along the body from the heart, towards the feet, as
// a share of the patient's height.
const (
	ArmDrop     = 0.01
	AnkleDrop   = 0.64
	carotidDrop = -0.11
)

// Column is what gravity adds at a place, mmHg, on a table whose angle has a sine.
func (b *Build) Column(drop, sine float64) float64 {
	return physics.BloodColumn * drop * b.Height * sine
}

// Ankle is a running Leg.
type Ankle struct {
	Site Site

	stenosis, runoff float64
	feed             Circulation // only what a Site reads of it: the aorta as the stenosis passes it on
}

// NewAnkle returns an ankle that still needs a few beats to settle.
func NewAnkle(leg *Leg, aortic float64) Ankle {
	var a Ankle
	a.feed.Aortic = aortic / (1 + leg.Stenosis)
	a.Site = NewSite(&leg.Ankle, a.feed.Aortic)
	a.Tune(leg)
	return a
}

// Tune changes the leg.
func (a *Ankle) Tune(leg *Leg) {
	a.stenosis, a.runoff = leg.Stenosis, leg.Runoff
	a.Site.Tune(&leg.Ankle)
}

// Follow is [Site.Follow] through the stenosis.
func (a *Ankle) Follow(c *Circulation, dt float64, log *beats.Log) {
	stored := a.runoff * a.stenosis / dt
	a.feed.Aortic = (stored*a.feed.Aortic + c.Aortic) / (stored + 1 + a.stenosis)
	a.feed.Time, a.feed.Opened = c.Time, c.Opened
	a.Site.Follow(&a.feed, dt, log)
}
