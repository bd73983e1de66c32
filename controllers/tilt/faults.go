package tilt

import (
	"errors"
	"fmt"
	"math"

	"github.com/bptwin/bptwin/controllers/internal/air"
)

// spoil ends a window on a fault. One jolt may be the patient moving, so the cuff tries again.
func (l *limb) spoil(cause error, rest float64) error {
	const mostStrikes, suspect = 2, 5.0 // s
	for len(l.estimates) > l.windowAt && l.estimates[len(l.estimates)-1].To > l.cuff.Now-suspect {
		l.estimates = l.estimates[:len(l.estimates)-1]
	}
	l.checked = l.activity == Resting // a cuff that will not empty has no zero to read
	l.rest(rest)
	if l.strikes++; errors.Is(cause, air.ErrJump) && l.strikes <= mostStrikes {
		return nil
	}
	return cause
}

// surging says whether a movement is about to push the cuff past its ceiling,
// where the board's guard would end the whole test.
func (l *limb) surging() bool {
	const ahead, spare = 0.08, 2.0 // s, mmHg
	return l.cuff.Pressure > l.ceiling()-slack && l.cuff.Pressure+l.cuff.Zero+l.cuff.Change(ahead) > l.cuff.Ceiling+spare
}

// checkZero reads the sensor once the cuff is empty. A zero that has moved
// casts doubt on the whole window, since nothing shows when it moved.
func (l *limb) checkZero() error {
	const noticeable, ruinous = 3.0, 8.0 // mmHg
	if l.checked || !l.cuff.Empty() {
		return nil
	}
	l.checked = true
	switch drift := l.cuff.Mean(zeroTime); {
	case math.Abs(drift) >= ruinous:
		return fmt.Errorf("the sensor's zero moved by %.0f mmHg: let it warm up, or replace it", drift)
	case math.Abs(drift) >= noticeable:
		l.doubt(fmt.Sprintf("the sensor's zero moved by %.0f mmHg", drift))
	}
	if l.cuff.Loose() {
		l.doubt("the cuff was slow to fill, so it may be loose and read high")
	}
	if len(l.estimates) > l.windowAt {
		l.strikes = 0
	}
	l.windowAt, l.reference.windowAt = len(l.estimates), len(l.reference.results)
	return nil
}

// doubt puts a warning on all that this window has measured.
func (l *limb) doubt(warning string) {
	for i := l.windowAt; i < len(l.estimates); i++ {
		l.estimates[i].Warning = warning
	}
	for i := l.reference.windowAt; i < len(l.reference.results); i++ {
		if result := &l.reference.results[i]; result.Reading != nil {
			result.Warnings = append(result.Warnings, warning)
		}
	}
}

// void withdraws all that this window has measured.
func (l *limb) void(cause error) {
	l.estimates = l.estimates[:l.windowAt]
	for i := l.reference.windowAt; i < len(l.reference.results); i++ {
		result := &l.reference.results[i]
		result.Reading, result.Warnings, result.Reason = nil, nil, cause.Error()
	}
}
