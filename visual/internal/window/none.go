//go:build nowindow

package window

import (
	"context"
	"fmt"
	"image"
	"io"

	"github.com/bptwin/bptwin/visual/internal/app"
)

// Check says that this build has no window.
func Check() error {
	return fmt.Errorf("%w (this program was built with the tag nowindow)", ErrNoDisplay)
}

// Run does as Check does.
func Run(context.Context, *app.App, image.Point, io.Writer) error { return Check() }
