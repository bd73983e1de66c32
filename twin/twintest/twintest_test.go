package twintest_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin/candidate"
	"github.com/bptwin/bptwin/twin/preflight"
	"github.com/bptwin/bptwin/twin/trial"
	"github.com/bptwin/bptwin/twin/twintest"
)

const asUser = "BPTWIN_TEST_AS_USER"

// TestUsers is what a user writes, for a controller that reads far too low. It
// runs only as a child of the test below.
func TestUsers(t *testing.T) {
	if os.Getenv(asUser) == "" {
		t.Skip("fails on purpose")
	}
	low := candidate.Candidate{New: func() controllers.Controller {
		return &oscillometry.Controller{Estimator: oscillometry.Ratios{Systolic: 0.85, Diastolic: 0.8}}
	}}
	t.Run("preflight", func(t *testing.T) {
		setup, err := plant.NewSetup("arm", "healthy")
		if err != nil {
			t.Fatal(err)
		}
		twintest.RunPreflight(t, preflight.Study{Candidate: low, Setup: setup, Cases: []string{"link-jitter"}})
	})
	t.Run("trial", func(t *testing.T) { twintest.RunTrial(t, trial.Study{Candidate: low, Subjects: 2}) })
}

func TestFailuresComeWithCommandsThatReplayThem(t *testing.T) {
	child := func(args ...string) (string, error) {
		cmd := exec.Command(os.Args[0], args...)
		cmd.Env = append(os.Environ(), asUser+"=1")
		out, err := cmd.CombinedOutput()
		return string(out), err
	}
	out, err := child("-test.run", "^TestUsers$")
	replays := regexp.MustCompile(`replay: go test -v -run '(\S+)' '?([^'\s]+)`).FindAllStringSubmatch(out, -1)
	failure := regexp.MustCompile(`link-jitter@0% fails "no confident wrong number": .*`).FindString(out)
	if err == nil || len(replays) < 4 || failure == "" || !strings.Contains(out, `fails "criterion 1, systolic"`) {
		t.Fatalf("%v:\n%s", err, out)
	}

	first, last := replays[0], replays[len(replays)-1]
	if out, err = child("-test.v", "-test.run", first[1], first[2]); err == nil || !strings.Contains(out, failure) || strings.Count(out, "replay:") != 1 {
		t.Errorf("the replay of a case gave %v:\n%s", err, out)
	}
	if out, _ = child("-test.v", "-test.run", last[1], last[2]); strings.Count(out, "; truth") != 3 {
		t.Errorf("the replay of a subject gave:\n%s", out)
	}
}
