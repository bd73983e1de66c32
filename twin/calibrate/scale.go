package calibrate

import (
	"maps"
	"math"
	"slices"
)

// scale is the one thing that no pressure can show: a rig with twice the
// volumes and twice the flows reads exactly the same. So one size is held.
type scale struct {
	sizes values // the keys that go with the scale, and the power that each goes with

	// steady lists three sizes that seldom differ from a rig's file. The first is
	// held, unless the other two agree that it is the one that has changed.
	steady [3]string
	// shape, if set, would have changed with the second of them, and so must not have.
	shape string

	anchor string
	known  bool // the user has measured it
}

func (c *scale) choose(s *solver, known map[string]float64) {
	for _, key := range slices.Sorted(maps.Keys(c.sizes)) {
		if _, ok := known[key]; ok {
			c.anchor, c.known = key, true
			return
		}
	}
	c.anchor = c.steady[0]
	s.hold(c.anchor)
}

// reconsider moves the anchor if need be, and reports whether it has.
func (c *scale) reconsider(s *solver, spread values, unknownFor func(string) unknown) bool {
	if c.known || c.anchor == "" {
		return false
	}
	second, third := c.steady[1], c.steady[2]
	implied := func(key string) float64 { return math.Log(s.start[key]/s.at[key]) / c.sizes[key] }
	doubt := math.Hypot(coverage*math.Hypot(spread[second], spread[third]), leastUncertainty)
	if doubt > 2*tolerance || math.Abs(implied(second)-implied(third)) > doubt || math.Abs(implied(second)) < 2*doubt {
		return false
	}
	if c.shape != "" && math.Abs(math.Log(s.at[c.shape]/s.start[c.shape])) > tolerance {
		return false
	}
	factor := implied(second)
	s.unknowns = slices.Insert(s.unknowns, slices.IndexFunc(s.unknowns, func(u unknown) bool { return u.key == second }), unknownFor(c.anchor))
	for key, power := range c.sizes {
		s.at[key] = unknownFor(key).moved(s.at[key], power*factor)
	}
	c.anchor, s.at[second] = second, s.start[second]
	s.hold(second)
	return true
}

func (c *scale) explain(f *fitting) {
	if c.anchor != "" {
		f.leaveOpen(c.anchor, "pressures fix volumes and flows only up to one common factor, so this was held, and the sizes are relative to it")
	}
}
