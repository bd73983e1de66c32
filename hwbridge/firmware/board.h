// The states of a board, as under "What a board does" in docs/protocol.md.
#pragma once

#include "protocol.h"

namespace board {

// Starts idle. It is told whether the watchdog restarted the chip.
void begin(bool hung);
// Takes one scan of the sensors: drives the actuators, runs the guard, and sends a block when it is full.
void sample(const uint16_t *sensors);
void obey(const protocol::Message &message);
// Sends the next frame that the host is owed, if the link has room.
void reply();

}  // namespace board
