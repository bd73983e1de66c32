package candidate_test

import (
	"fmt"

	"github.com/bptwin/bptwin/twin/candidate"
)

func Example() {
	builtin, err := candidate.Builtin("finger", "default")
	fmt.Println(builtin.Kind, err)

	program := candidate.Candidate{Command: "python3 monitor.py --port {port}"}
	fmt.Println(program.Validate())
	// Output:
	// continuous <nil>
	// <nil>
}
