package trial_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/twin/candidate"
	"github.com/bptwin/bptwin/twin/trial"
)

// A systolic ratio this high reads far too low.
func Example() {
	mine := candidate.Candidate{New: func() controllers.Controller {
		return &oscillometry.Controller{Estimator: oscillometry.Ratios{Systolic: 0.85, Diastolic: 0.8}}
	}}
	result, err := trial.Study{Candidate: mine, Subjects: 2}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Pairs, "pairs; pass:", result.Pass, "grade:", result.Systolic.Grade())
	// Output: 6 pairs; pass: false grade: D
}
