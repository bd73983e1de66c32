package tilt_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bptwin/bptwin/controllers/tilt"
	"github.com/bptwin/bptwin/hwbridge"
)

func TestAProtocolReadsBackAsItWasWritten(t *testing.T) {
	want := tilt.ShortProtocol()
	path := filepath.Join(t.TempDir(), "protocol.toml")
	if err := os.WriteFile(path, []byte(want.TOML()), 0o600); err != nil {
		t.Fatal(err)
	}
	got, err := tilt.LoadProtocol(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestStartRefusesAProtocolOutOfRange(t *testing.T) {
	controller := tilt.Controller{Protocol: tilt.DefaultProtocol()}
	controller.Protocol.Angle = 120
	if err := controller.Start(hwbridge.Description{}); err == nil || !strings.Contains(err.Error(), "10 to 85") {
		t.Errorf("got %v", err)
	}
}
