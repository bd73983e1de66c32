package recording

import (
	"testing"

	"github.com/bptwin/bptwin/internal/slowtest"
)

func TestMain(m *testing.M) {
	slowtest.Seeded(30)
	m.Run()
}
