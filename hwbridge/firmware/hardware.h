// The timers, the converter, the multiplexer and the output pins.
#pragma once

#include <stdint.h>

namespace hardware {

// Puts every actuator at rest, and starts to scan the sensors once a period.
// It takes all three timers, so millis and delay stop working.
void begin();

bool scanReady();
// Copies the counts of a finished scan, once.
bool takeScan(uint16_t *counts);

// Sets the actuators, one count for each.
void drive(const uint8_t *counts);

}  // namespace hardware
