//go:build !linux && !darwin

package emulator

import "errors"

// OpenPTY fails: this system has no pseudo-terminals.
func OpenPTY(string) (*Port, error) {
	return nil, errors.New("this system has no pseudo-terminals: listen on TCP instead, such as tcp://127.0.0.1:5555")
}
