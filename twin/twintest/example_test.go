package twintest_test

import (
	"testing"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/twin/candidate"
	"github.com/bptwin/bptwin/twin/twintest"
)

func Example() {
	mine := candidate.Candidate{New: func() controllers.Controller { return new(oscillometry.Controller) }}

	// In your own package, this is func TestMine(t *testing.T).
	_ = func(t *testing.T) {
		twintest.Preflight(t, "arm", mine)
		twintest.Validate(t, "arm", mine)
	}
}
