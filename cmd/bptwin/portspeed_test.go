//go:build unix

package main

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bptwin/bptwin/hwbridge"
)

// BenchmarkLockstep times whole runs of `measure --port`, from start to exit.
func BenchmarkLockstep(b *testing.B) {
	for kind, flags := range portKinds {
		b.Run(kind, func(b *testing.B) {
			board := startEmulation(b, slices.Concat(flags, patientLockstep)...)
			simulated, used := 0.0, time.Duration(0)
			for b.Loop() {
				host := startMeasuring(b, "--port", board.port)
				simulated += host.finish(b).Simulated
				used += host.ProcessState.UserTime() + host.ProcessState.SystemTime()
			}
			board.stop(b)
			used += board.ProcessState.UserTime() + board.ProcessState.SystemTime()
			b.ReportMetric(simulated/b.Elapsed().Seconds(), "s/wall-s")
			b.ReportMetric(simulated/used.Seconds(), "s/cpu-s")
		})
	}
}

// BenchmarkDrift takes over a minute. Load only ever delays a block, so the least
// delay in a few seconds shows where the board's clock stands against the wall's.
func BenchmarkDrift(b *testing.B) {
	const apart, window = time.Minute, 3 * time.Second
	board, err := hwbridge.Open(b.Context(), startEmulation(b).port, hwbridge.PortOptions{})
	if err != nil {
		b.Fatal(err)
	}
	defer board.Close()
	d, start := board.Describe(), time.Now()
	var block hwbridge.Block
	var answer *hwbridge.Command
	first, last := math.Inf(1), math.Inf(1)
	for now := time.Duration(0); now < apart+window; {
		if err := board.Exchange(b.Context(), answer, &block); err != nil {
			b.Fatal(err)
		}
		now = time.Duration(block.First) * d.Period
		if delay := (time.Since(start) - now).Seconds(); now > apart {
			last = min(last, delay)
		} else if now < window {
			first = min(first, delay)
		}
		answer = &hwbridge.Command{At: d.EffectAt(block.First), Counts: d.Rest()}
	}
	b.ReportMetric(100*(last-first)/apart.Seconds(), "%drift")
	b.ReportMetric(float64(block.Late), "late")
}
