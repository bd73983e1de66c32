package feed

import (
	"iter"
	"math"
	"slices"
)

// Tape is the latest stretch of a run, as evenly spaced samples of named
// signals. What it lacks reads as NaN.
type Tape struct {
	Period float64 // s

	index    map[string]int
	columns  [][]float32 // rings
	first    int64       // number of the oldest sample that was ever added
	next     int64
	capacity int64
}

func newTape(names []string, period, length float64) *Tape {
	t := &Tape{Period: period, index: map[string]int{}, capacity: int64(length/period) + 1}
	for i, name := range names {
		t.index[name] = i
		t.columns = append(t.columns, make([]float32, t.capacity))
	}
	return t
}

func (t *Tape) add(row []float32) {
	at := t.next % t.capacity
	for i, value := range row {
		t.columns[i][at] = value
	}
	t.next++
}

func (t *Tape) oldest() int64 { return max(t.first, t.next-t.capacity) }

// Has says whether the tape carries a signal.
func (t *Tape) Has(name string) bool {
	_, ok := t.index[name]
	return ok
}

// Span gives the times of the oldest and the newest sample.
func (t *Tape) Span() (from, to float64) {
	return float64(t.oldest()) * t.Period, float64(max(t.next-1, 0)) * t.Period
}

// At is a signal's value at a time, between samples too.
func (t *Tape) At(name string, time float64) float64 {
	column, ok := t.index[name]
	position := time / t.Period
	if !ok || t.next == 0 || !(position > float64(t.oldest())-1e-6 && position < float64(t.next)) {
		return math.NaN()
	}
	i := max(int64(position), t.oldest())
	a, b := t.columns[column][i%t.capacity], t.columns[column][min(i+1, t.next-1)%t.capacity]
	return float64(a) + (position-float64(i))*float64(b-a)
}

// Samples yields the times and values of a signal within a span.
func (t *Tape) Samples(name string, from, to float64) iter.Seq2[float64, float64] {
	return t.Peaks(name, from, to, 0)
}

// Peaks is Samples with only the lowest and the highest of each stretch of a
// length, in their order. The stretches are fixed in time.
func (t *Tape) Peaks(name string, from, to, stretch float64) iter.Seq2[float64, float64] {
	return func(yield func(time, value float64) bool) {
		group := max(int64(stretch/t.Period), 1)
		for i, rest := range t.stretches(name, from, to) {
			for len(rest) > 0 {
				values := rest[:min(group-i%group, int64(len(rest)))]
				first, second := extremes(values)
				if !yield(float64(i+first)*t.Period, float64(values[first])) ||
					second != first && !yield(float64(i+second)*t.Period, float64(values[second])) {
					return
				}
				i, rest = i+int64(len(values)), rest[len(values):]
			}
		}
	}
}

// extremes returns the places of the lowest and the highest value, the earlier one first.
func extremes(values []float32) (first, second int64) {
	low, high := values[0], values[0]
	for i, value := range values {
		if value < low {
			low, first = value, int64(i)
		} else if value > high {
			high, second = value, int64(i)
		}
	}
	return min(first, second), max(first, second)
}

// stretches yields a signal's samples within a span as they lie in the ring, with the number of the first.
func (t *Tape) stretches(name string, from, to float64) iter.Seq2[int64, []float32] {
	return func(yield func(int64, []float32) bool) {
		column, ok := t.index[name]
		if !ok || !(from <= to) {
			return
		}
		end := min(int64(to/t.Period)+1, t.next)
		for i := max(int64(math.Ceil(from/t.Period)), t.oldest()); i < end; {
			at := i % t.capacity
			values := t.columns[column][at : at+min(end-i, t.capacity-at)]
			if !yield(i, values) {
				return
			}
			i += int64(len(values))
		}
	}
}

// Values copies a signal's samples within a span.
func (t *Tape) Values(name string, from, to float64) []float64 {
	var values []float64
	for _, stretch := range t.stretches(name, from, to) {
		values = slices.Grow(values, len(stretch))
		for _, value := range stretch {
			values = append(values, float64(value))
		}
	}
	return values
}

// Extent is the lowest, mean and highest of a signal's known values within a span.
func (t *Tape) Extent(name string, from, to float64) (low, mean, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	count := 0.0
	for _, stretch := range t.stretches(name, from, to) {
		for _, sample := range stretch {
			value := float64(sample)
			if math.IsNaN(value) {
				continue
			}
			mean, count = mean+value, count+1
			if value < low {
				low = value
			}
			if value > high {
				high = value
			}
		}
	}
	if count == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	return low, mean / count, high
}

// Excerpt copies the stretch of a length that ends at a time.
func (t *Tape) Excerpt(to, length float64) *Tape {
	e := &Tape{Period: t.Period, index: t.index, next: min(int64(to/t.Period)+1, t.next)}
	e.first = min(max(e.next-int64(length/t.Period), t.oldest()), e.next)
	e.capacity = e.next - e.first + 1
	for _, column := range t.columns {
		copied := make([]float32, e.capacity)
		for i := e.first; i < e.next; i++ {
			copied[i%e.capacity] = column[i%t.capacity]
		}
		e.columns = append(e.columns, copied)
	}
	return e
}
