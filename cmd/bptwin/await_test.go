package main

import (
	"os"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// awaitFile is "await PATH": it waits for a program in the background to make that file or link.
func awaitFile(ts *testscript.TestScript, _ bool, args []string) {
	if !fileAppears(ts.MkAbs(args[0])) {
		ts.Fatalf("%s did not appear", args[0])
	}
}

func fileAppears(path string) bool {
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(5 * time.Millisecond) {
		if _, err := os.Stat(path); err == nil {
			return true
		}
	}
	return false
}
