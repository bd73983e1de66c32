package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/clamp"
	"github.com/bptwin/bptwin/internal/report"
)

// beatPrinter writes beats as they come. It has a goroutine of its own, since a
// terminal can block, and that must not hold up the servo.
type beatPrinter struct {
	queue     chan clampBeat
	status    chan string // for the line under the beats; nil if there is none
	done      chan struct{}
	sent      int
	statusDue float64 // s
}

// newBeatPrinter keeps a line of status on the terminal, unless that is nil.
func newBeatPrinter(w, terminal io.Writer, withTruth bool) *beatPrinter {
	p := &beatPrinter{queue: make(chan clampBeat, 64), done: make(chan struct{})}
	if terminal == nil {
		terminal = io.Discard
	} else {
		p.status = make(chan string, 1)
	}
	go p.print(w, terminal, withTruth)
	return p
}

func (p *beatPrinter) print(w, terminal io.Writer, withTruth bool) {
	const columns, wipe = "   SYS/DIA (MAP) pulse", "\r\x1b[K"
	defer close(p.done)
	heading := "  time" + columns
	if withTruth {
		heading += "      true" + columns[2:]
	}
	for headed := false; ; {
		select {
		case line := <-p.status:
			fmt.Fprint(terminal, wipe, line)
		case beat, more := <-p.queue:
			fmt.Fprint(terminal, wipe)
			switch {
			case !more && headed:
				fmt.Fprintln(w)
				return
			case !more:
				return
			case headed:
				fmt.Fprintln(w, beat.line(withTruth))
			case beat.Time > 0: // a run that never locks has only its reason, which the summary gives
				fmt.Fprintf(w, "%s\n%s\n", heading, beat.line(withTruth))
				headed = true
			}
		}
	}
}

// tell shows what the clamp is doing, a few times a second.
func (p *beatPrinter) tell(now float64, source report.Source, c *clamp.Controller) {
	const every = 0.25 // s
	if p.status == nil || now < p.statusDue || len(p.status) > 0 {
		return
	}
	p.statusDue = now + every
	status := c.Status()
	p.status <- fmt.Sprintf("%s board, %.0f s: %s at %.0f mmHg. Ctrl-C vents it. ", source, now, status.Phase, status.Pressure)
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
