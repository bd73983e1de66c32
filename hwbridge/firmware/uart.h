// The serial port. Arduino's own has no room for a block of the tilt rig, and
// waits when it is full; this one never waits.
#pragma once

#include <stdint.h>

namespace uart {

void begin(uint32_t baud);

bool available();
uint8_t read();  // only if available

// The bytes that send can take now.
uint8_t room();
bool drained();
void send(const uint8_t *bytes, uint8_t size);

}  // namespace uart
