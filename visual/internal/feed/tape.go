package feed

import (
	"iter"
	"math"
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
	return func(yield func(time, value float64) bool) {
		column, ok := t.index[name]
		if !ok || !(from <= to) {
			return
		}
		values, first, last := t.columns[column], max(int64(math.Ceil(from/t.Period)), t.oldest()), min(int64(to/t.Period), t.next-1)
		for i, at := first, first%t.capacity; i <= last; i++ {
			if !yield(float64(i)*t.Period, float64(values[at])) {
				return
			}
			if at++; at == t.capacity {
				at = 0
			}
		}
	}
}

// Values copies a signal's samples within a span.
func (t *Tape) Values(name string, from, to float64) []float64 {
	var values []float64
	for _, value := range t.Samples(name, from, to) {
		values = append(values, value)
	}
	return values
}

// Extent is the lowest, mean and highest of a signal's known values within a span.
func (t *Tape) Extent(name string, from, to float64) (low, mean, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	count := 0.0
	for _, value := range t.Samples(name, from, to) {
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
