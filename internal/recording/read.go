package recording

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/bptwin/bptwin/internal/textfile"
)

// Read reads a recording in either format. The error for any other file
// matches ErrForeign.
func Read(path string) (*Recording, error) {
	text, err := textfile.Read(path, 1<<32)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	var preamble []string
	for len(lines) > 1 && strings.HasPrefix(lines[0], "#") {
		preamble, lines = append(preamble, lines[0][1:]), lines[1:]
	}
	h, err := parseHeader(preamble)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r, channels := newRecording(h), h.channels()
	for _, line := range lines[1:] {
		var values []float64
		for cell := range strings.SplitSeq(line, ",") {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				value = math.NaN()
			}
			values = append(values, value)
		}
		if len(values) != 1+len(channels)+len(h.Truth) {
			continue
		}
		counts := make([]uint16, len(channels))
		for i, channel := range channels {
			counts[i] = channel.Count(values[1+i])
		}
		if err := r.add(int64(math.Round(values[0]/h.Board.Period.Seconds())), counts, values[1+len(counts):]); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return r, nil
}
