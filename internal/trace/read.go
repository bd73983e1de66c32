package trace

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bptwin/bptwin/internal/recording"
	"github.com/bptwin/bptwin/internal/textfile"
)

// Read reads the pressure that o asks for. Its errors name the file.
func Read(path string, o Options) (*Trace, error) {
	r, err := recording.Read(path)
	if err == nil {
		r.FillGaps()
		return &Trace{Samples: r.Values(0), Period: r.Board.Period.Seconds(), Recording: r}, nil
	}
	if !errors.Is(err, recording.ErrForeign) {
		return nil, err
	}
	text, err := textfile.Read(path, 1<<32)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	t := &Trace{Column: []string{"cuff_mmHg", "abp_mmHg"}[o.Want]}
	column := slices.Index(strings.Split(lines[0], ","), t.Column)
	end := 0.0
	for _, line := range lines[1:] {
		if cells := strings.Split(line, ","); column > 0 && column < len(cells) {
			value, _ := strconv.ParseFloat(cells[column], 64)
			end, _ = strconv.ParseFloat(cells[0], 64)
			t.Samples = append(t.Samples, value)
		}
	}
	if len(t.Samples) < 2 {
		return nil, fmt.Errorf("%s has no column %s", path, t.Column)
	}
	t.Period = end / float64(len(t.Samples)-1)
	return t, nil
}
