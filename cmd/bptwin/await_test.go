package main

import (
	"os"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// awaitFile is "await PATH": it waits for a program in the background to make that file or link.
func awaitFile(ts *testscript.TestScript, _ bool, args []string) {
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(5 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s did not appear", args[0])
}
