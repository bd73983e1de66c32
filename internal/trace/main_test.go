package trace

import (
	"testing"

	"github.com/bptwin/bptwin/internal/slowtest"
)

func TestMain(m *testing.M) {
	slowtest.Seeded(20)
	m.Run()
}
