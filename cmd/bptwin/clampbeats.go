package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/bptwin/bptwin/controllers"
)

// beatPrinter writes beats as they come. It has a goroutine of its own, since a
// terminal can block, and that must not hold up the servo.
type beatPrinter struct {
	queue chan clampBeat
	done  chan struct{}
	sent  int
}

func newBeatPrinter(w io.Writer, withTruth bool) *beatPrinter {
	p := &beatPrinter{queue: make(chan clampBeat, 64), done: make(chan struct{})}
	go func() {
		defer close(p.done)
		const columns = "   SYS/DIA (MAP) pulse"
		heading := "  time" + columns
		if withTruth {
			heading += "      true" + columns[2:]
		}
		headed := false
		for beat := range p.queue {
			// A run that never locks has only its reason, which the summary gives.
			if !headed && beat.Time == 0 {
				continue
			}
			if !headed {
				fmt.Fprintln(w, heading)
				headed = true
			}
			fmt.Fprintln(w, beat.line(withTruth))
		}
		if headed {
			fmt.Fprintln(w)
		}
	}()
	return p
}

// offer queues as many of the new beats as there is room for.
func (p *beatPrinter) offer(beats []clampBeat) {
	for ; p.sent < len(beats) && len(p.queue) < cap(p.queue); p.sent++ {
		p.queue <- beats[p.sent]
	}
}

// close prints the rest of the beats.
func (p *beatPrinter) close(beats []clampBeat) {
	for _, beat := range beats[p.sent:] {
		p.queue <- beat
	}
	close(p.queue)
	<-p.done
}

func (b clampBeat) line(withTruth bool) string {
	columns := func(p *controllers.Pressure) string {
		if p == nil {
			return "   ---/--- (---)   ---"
		}
		return fmt.Sprintf("   %3.0f/%-3.0f (%3.0f) %5.0f", p.Systolic, p.Diastolic, p.Mean, p.Pulse)
	}
	line := fmt.Sprintf("%6.1f%s", b.Time, columns(b.Reading))
	if withTruth {
		line += "        " + columns(b.Truth)
	}
	return strings.TrimRight(line+"   "+b.Reason+strings.Join(b.Warnings, "; "), " ")
}
