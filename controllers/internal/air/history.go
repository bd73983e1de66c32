package air

import "math"

const (
	longestBlock = 0.1  // s
	finestCell   = 0.02 // s
	cells        = 256
)

// history is the last few seconds of pressure, as means over cells of whole blocks.
type history struct {
	ring     [cells]float64
	count    uint
	cellTime float64 // s
	perCell  int     // blocks
	blocks   int     // in the cell that is filling
	sum      float64
}

func newHistory(blockTime float64) history {
	perCell := int(math.Ceil(finestCell/blockTime - 1e-9))
	return history{perCell: perCell, cellTime: float64(perCell) * blockTime}
}

func (h *history) add(pressure float64) {
	if h.count == 0 {
		h.ring[0], h.count = pressure, 1
	}
	h.sum += pressure
	if h.blocks++; h.blocks == h.perCell {
		h.ring[h.count%cells] = h.sum / float64(h.perCell)
		h.count, h.blocks, h.sum = h.count+1, 0, 0
	}
}

// length is how many of the cells in a span are known.
func (h *history) length(span float64) uint {
	return max(min(uint(span/h.cellTime+0.5), h.count, cells), 1)
}

// ago is the pressure a number of cells back.
func (h *history) ago(age uint) float64 { return h.ring[(h.count-1-age)%cells] }

func (h *history) change(span float64) float64 { return h.ago(0) - h.ago(h.length(span+h.cellTime)-1) }

func (h *history) mean(span float64) float64 {
	n, sum := h.length(span), 0.0
	for age := range n {
		sum += h.ago(age)
	}
	return sum / float64(n)
}

// swing is the range of what is left after a least-squares line, lightly smoothed.
func (h *history) swing(span float64) float64 {
	n := h.length(span)
	if n < 4 {
		return 0
	}
	middle := float64(n-1) / 2
	var moment, inertia float64
	for age := range n {
		x := float64(age) - middle
		moment, inertia = moment+x*h.ago(age), inertia+x*x
	}
	low, high := math.Inf(1), math.Inf(-1)
	for age := range n - 2 {
		left := (h.ago(age)+h.ago(age+1)+h.ago(age+2))/3 - moment/inertia*float64(age)
		low, high = min(low, left), max(high, left)
	}
	return high - low
}
