package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/hwbridge"
)

func portsCommand(asJSON *bool) *cobra.Command {
	return &cobra.Command{
		Use: "ports", Short: "List this computer's serial ports, without opening them", Args: noArguments,
		Example: "  bptwin list ports",
		RunE: func(cmd *cobra.Command, _ []string) error {
			ports, err := hwbridge.Ports()
			if err != nil {
				return failed(fmt.Errorf("cannot list the serial ports: %w", err))
			}
			w := cmd.OutOrStdout()
			if *asJSON {
				return printJSON(w, map[string][]string{"ports": append([]string{}, ports...)})
			}
			for _, port := range ports {
				fmt.Fprintln(w, port)
			}
			if len(ports) == 0 {
				cmd.PrintErrln("No serial port was found: plug a board in, or start one with 'bptwin emulate', which prints its own port.")
			}
			return nil
		},
	}
}
