package main

import (
	"encoding/json"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bptwin": main})
}

// TestScripts runs the binary through each file of testdata/script. A script
// may start with "[!slow] skip" or "[!recordings] skip".
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus, "between": expectBetween, "await": awaitFile, "same-line": expectSameLine},
		Setup: func(env *testscript.Env) error {
			env.Setenv("RECORDINGS", os.Getenv("BPTWIN_RECORDINGS"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			return os.Getenv("BPTWIN_"+strings.ToUpper(name)) != "", nil
		},
	})
}

// expectStatus is "status N PROGRAM ARGS...": the program must exit with N.
func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// expectBetween is "between KEY.PATH LOW HIGH": that number of the JSON on
// standard output must lie in the range.
func expectBetween(ts *testscript.TestScript, _ bool, args []string) {
	raw := json.RawMessage(ts.ReadFile("stdout"))
	for key := range strings.SplitSeq(args[0], ".") {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		if index, err := strconv.Atoi(key); err == nil && json.Unmarshal(raw, &list) == nil && index < len(list) {
			raw = list[index]
		} else if json.Unmarshal(raw, &object) == nil && object[key] != nil {
			raw = object[key]
		} else {
			ts.Fatalf("the JSON has no %s", args[0])
		}
	}
	var numbers [3]float64
	for i, text := range []string{string(raw), args[1], args[2]} {
		var err error
		numbers[i], err = strconv.ParseFloat(text, 64)
		ts.Check(err)
	}
	if numbers[0] < numbers[1] || numbers[0] > numbers[2] {
		ts.Fatalf("%s is %v, want %s to %s", args[0], numbers[0], args[1], args[2])
	}
}

// expectSameLine is "same-line PREFIX FILE": standard output and the file must
// have the same line that starts with the prefix.
func expectSameLine(ts *testscript.TestScript, _ bool, args []string) {
	line := regexp.MustCompile("(?m)^" + regexp.QuoteMeta(args[0]) + ".*$")
	if got, want := line.FindString(ts.ReadFile("stdout")), line.FindString(ts.ReadFile(args[1])); got != want || got == "" {
		ts.Fatalf("got %q, want %q", got, want)
	}
}
