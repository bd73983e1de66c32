package physics

import "math"

// Lame is a finger as one thick-walled elastic cylinder, with blood inside at
// Pi and a cuff outside at Pe (Żyliński et al., equations 1 to 8).
//
//	Pe ▶ ▓▓▓▓( Pi )▓▓▓▓ ◀ Pe      A = (Pi·ri² − Pe·re²)/(re² − ri²)
//	          ├ri┤                B = (Pi − Pe)·ri²·re²/(re² − ri²)
//	          ├──re───┤
//
//	σr = A − B/r²     σθ = A + B/r²     u = ((1 − ν)·A·r + (1 + ν)·B/r)/E
//	E = E₀·exp(a·|Pi − Pe|)
//
// It has no state, and it cannot buckle. The equations hold for small strains;
// a radius that they would take below zero stays at zero.
type Lame struct {
	Inner      float64 `toml:"inner_radius" default:"0.05" unit:"cm" range:"0.01..0.2" source:"Żyliński et al." about:"radius of all the finger's arteries together, ri"`
	Outer      float64 `toml:"outer_radius" default:"0.7" unit:"cm" range:"0.3..1.5" source:"Żyliński et al." about:"radius of the finger, re"`
	Poisson    float64 `toml:"poisson" default:"0.1" unit:"ratio" range:"0..0.5" source:"Żyliński et al." about:"Poisson's ratio, ν"`
	Modulus    float64 `toml:"modulus" default:"667" unit:"mmHg" range:"200..20000" source:"Żyliński et al." about:"exponential Young's modulus at zero transmural pressure, E₀"`
	Stiffening float64 `toml:"stiffening" default:"0.017" unit:"1/mmHg" range:"0..0.05" source:"Żyliński et al." about:"growth of the exponential modulus with transmural pressure, a"`
	Wall       float64 `toml:"wall_absorption" default:"0.4" unit:"1/cm" range:"0..2" source:"Żyliński et al." about:"decadic absorption of the wall"`
	Blood      float64 `toml:"blood_absorption" default:"4" unit:"1/cm" range:"0..20" source:"assumed" about:"decadic absorption of blood, which the paper does not give"`
}

// terms returns A and B.
func (l *Lame) terms(inside, outside float64) (uniform, shear float64) {
	inner, outer := l.Inner*l.Inner, l.Outer*l.Outer
	return (inside*inner - outside*outer) / (outer - inner), (inside - outside) * inner * outer / (outer - inner)
}

// Stress returns the radial and hoop stresses at a radius in cm. They are in
// mmHg, and tension is positive.
func (l *Lame) Stress(radius, inside, outside float64) (radial, hoop float64) {
	uniform, shear := l.terms(inside, outside)
	return uniform - shear/(radius*radius), uniform + shear/(radius*radius)
}

// Displacement is how far the wall at a radius moves outwards, cm.
func (l *Lame) Displacement(radius, inside, outside float64) float64 {
	uniform, shear := l.terms(inside, outside)
	modulus := l.Modulus * math.Exp(l.Stiffening*math.Abs(inside-outside))
	return ((1-l.Poisson)*uniform*radius + (1+l.Poisson)*shear/radius) / modulus
}

// Radii returns the loaded radii of the lumen and the finger, cm.
func (l *Lame) Radii(inside, outside float64) (inner, outer float64) {
	inner = positive(l.Inner + l.Displacement(l.Inner, inside, outside))
	return inner, max(l.Outer+l.Displacement(l.Outer, inside, outside), inner)
}

// Absorbance is log₁₀(I₀/I) across a diameter, by Lambert's law.
func (l *Lame) Absorbance(inside, outside float64) float64 {
	inner, outer := l.Radii(inside, outside)
	return 2*(outer-inner)*l.Wall + 2*inner*l.Blood
}
