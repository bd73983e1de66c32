package clamp_test

import (
	"context"
	"testing"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/clamp"
	"github.com/bptwin/bptwin/hwbridge"
)

// inverting is a board whose detector reads less for more light.
type inverting struct{ hwbridge.Board }

func (b inverting) Exchange(ctx context.Context, answer *hwbridge.Command, next *hwbridge.Block) error {
	const light = 1
	err := b.Board.Exchange(ctx, answer, next)
	if err == nil {
		next.Counts[light] = ^next.Counts[light]
	}
	return err
}

func TestFollowsWithAnInvertingDetector(t *testing.T) {
	r := start(t, new(clamp.Controller), newSetup(t, "healthy"))
	var err error
	r.loop, err = controllers.NewLoop(inverting{r.twin}, r.Controller)
	must(t, err)
	r.until(42).score(0, 40).mustFollow(t)
}

func TestFollowsOnOtherBoardsAndFingers(t *testing.T) {
	for name, changes := range map[string][]string{
		"500 Hz":        {"board.period=2ms", "board.lead=1"},
		"2 kHz, blocks": {"board.period=500us", "board.block=2", "board.lead=4"},
		"60 Hz mains":   {"light.mains=60", "light.ambient=0.002"},
		"dim light":     {"light.source=0.6"},
		"cold":          {"finger.temperature=24"},
		"elastic wall":  {"finger.wall.viscosity=0.012"},
		"steep wall":    {"finger.wall.collapse=0.25", "finger.wall.distension=0.1"},
	} {
		t.Run(name, func(t *testing.T) {
			start(t, new(clamp.Controller), newSetup(t, "healthy", changes...)).until(62).score(0, 60).mustFollow(t)
		})
	}
}
