package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// release is set by the linker when an archive is built.
var release string

// version names the release, or else the commit that Go stamped into the build.
func version() string {
	name := release
	if info, ok := debug.ReadBuildInfo(); ok && name == "" {
		name = info.Main.Version
	}
	if name == "" || name == "(devel)" {
		name = "development"
	}
	return fmt.Sprintf("%s (%s, %s/%s)", name, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
