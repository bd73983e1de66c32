package body

import "github.com/bptwin/bptwin/physics"

// Wrist is a Limb that ends at the radial and ulnar arteries, taken as one:
// further from the heart than the arm's, narrower, and with only the hand beyond.
type Wrist struct {
	Circumference float64                `toml:"circumference" default:"17" unit:"cm" range:"8..30" source:"assumed" about:"girth of the wrist"`
	Elevation     float64                `toml:"elevation" default:"0" unit:"cm" range:"-80..80" source:"assumed" about:"height of the wrist above the heart"`
	Reflection    float64                `toml:"reflection" default:"0.8" unit:"fraction" range:"0..1" source:"assumed" about:"reflection at a closed cuff; side branches take the rest"`
	Line          physics.Line           `toml:"line" defaults:"delay=0.065 impedance=8"`
	Artery        physics.SqueezedArtery `toml:"artery" defaults:"lumen=0.025 throat_resistance=0.6"`
	Bed           physics.Bed            `toml:"bed" defaults:"resistance=60 compliance=0.0115 venous_compliance=0.3"`
}

// Limb returns the wrist as the limb that it is.
func (w *Wrist) Limb() *Limb { return (*Limb)(w) }
