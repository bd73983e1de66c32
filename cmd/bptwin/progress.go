package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar on standard error, if that is a terminal. It is safe for concurrent use.
type progress struct{ bar *progressbar.ProgressBar }

func newProgress(label string, total int) progress {
	return progress{progressbar.NewOptions(total,
		progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionSetVisibility(term.IsTerminal(int(os.Stderr.Fd()))),
		progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// set shows how much is done. A bar that cannot be drawn is no reason to stop.
func (p progress) set(done int) { _ = p.bar.Set(done) }

// close takes the bar off the terminal.
func (p progress) close() { _ = p.bar.Finish() }
