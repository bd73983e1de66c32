package physics

import (
	"math"
	"math/rand/v2"
)

// Noise is a seeded source of random numbers that copies by value.
type Noise struct {
	source rand.PCG
}

// NewNoise returns the noise of one named part. Parts with different names are
// independent, so adding a part changes no other's numbers.
func NewNoise(seed uint64, part string) Noise {
	stream := uint64(14695981039346656037) // FNV-1a
	for i := range len(part) {
		stream = (stream ^ uint64(part[i])) * 1099511628211
	}
	var n Noise
	n.source.Seed(seed, stream)
	return n
}

// Uniform returns a number from 0 up to 1.
func (n *Noise) Uniform() float64 { return float64(n.source.Uint64()>>11) / (1 << 53) }

// Normal returns a number of mean 0 and standard deviation 1. It is the sum of
// four uniform ones, so it never passes ±3.5.
func (n *Noise) Normal() float64 {
	const sqrt3 = 1.7320508075688772
	bits := n.source.Uint64()
	sum := int64(bits&0xffff + bits>>16&0xffff + bits>>32&0xffff + bits>>48)
	return float64(sum-2*0xffff) * (sqrt3 / (1 << 16))
}

// Wander moves on, by dt, a value of mean 0 and standard deviation 1 that
// forgets its past with time constant tau (an Ornstein–Uhlenbeck process).
func (n *Noise) Wander(value, tau, dt float64) float64 {
	kept := math.Exp(-dt / tau)
	return kept*value + math.Sqrt(1-kept*kept)*n.Normal()
}
