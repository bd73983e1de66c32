package trial

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/bptwin/bptwin/twin/candidate"
)

// BenchmarkTrial shows that time grows as the subjects do, and that live memory does not.
func BenchmarkTrial(b *testing.B) {
	c, err := candidate.Builtin("arm", "default")
	if err != nil {
		b.Fatal(err)
	}
	for _, subjects := range []int{FullSize, 10 * FullSize} {
		b.Run(fmt.Sprint(subjects), func(b *testing.B) {
			var live uint64
			study := Study{Candidate: c, Subjects: subjects, Seed: 1, Progress: func(done, total int) {
				if done%(total/5) == 0 {
					var stats runtime.MemStats
					runtime.GC()
					runtime.ReadMemStats(&stats)
					live = max(live, stats.HeapAlloc)
				}
			}}
			for b.Loop() {
				if _, err := study.Run(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(live)/1e6, "live-MB")
		})
	}
}
