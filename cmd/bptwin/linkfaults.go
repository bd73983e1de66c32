package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin/emulator"
)

// linkedSetup is setup for a board behind a link: --fault may name the link's faults too.
func (f *setupFlags) linkedSetup(cmd *cobra.Command) (plant.Setup, []emulator.LinkFault, error) {
	var link []emulator.LinkFault
	rest := *f
	rest.faults = nil
	for _, text := range f.faults {
		if !strings.HasPrefix(strings.ToLower(strings.TrimSpace(text)), "link") {
			rest.faults = append(rest.faults, text)
			continue
		}
		fault, err := parseLinkFault(text)
		if err != nil {
			return plant.Setup{}, nil, err
		}
		link = append(link, fault)
	}
	setup, err := rest.setup(cmd)
	return setup, link, err
}

// parseLinkFault reads NAME[=SIZE][@TIME].
func parseLinkFault(text string) (emulator.LinkFault, error) {
	timed, err := plant.ParseFault(text)
	if err != nil {
		return emulator.LinkFault{}, err
	}
	name, size, sized := strings.Cut(timed.Name, "=")
	fault := emulator.LinkFault{Name: strings.TrimSpace(name), At: timed.At}
	kind, err := fault.Kind()
	if err != nil {
		return fault, err
	}
	if !strings.Contains(text, "@") {
		fault.At = kind.Start
	}
	if !sized {
		return fault, nil
	}
	if kind.Unit == "" {
		return fault, fmt.Errorf("%s has no size: write it like %[1]s@%v", kind.Name, kind.Start)
	}
	if fault.Size, err = strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(size, kind.Unit)), 64); err != nil || fault.Size == 0 {
		return fault, fmt.Errorf("fault %q has no valid size: write it like %s=%g (%s)", text, kind.Name, kind.Default, kind.Unit)
	}
	_, err = fault.Kind()
	return fault, err
}

// linkFaultKinds lists the link's faults as a rig lists its own.
func linkFaultKinds() []plant.FaultKind {
	var list []plant.FaultKind
	for _, kind := range emulator.LinkFaultKinds() {
		about := kind.Summary
		if kind.Unit != "" {
			about += fmt.Sprintf(" (=%g %s)", kind.Default, kind.Unit)
		}
		list = append(list, plant.FaultKind{Name: kind.Name, About: about, Noticeable: kind.Noticeable, Vents: kind.CanVent})
	}
	return list
}
