// The terms in which rig.h describes a rig.
#pragma once

#include <Arduino.h>

#include "protocol.h"

// One copy in RAM for all the files that use it. The Arduino IDE's C++11 has no inline variables.
#define TABLE extern constexpr __attribute__((weak))

namespace rig {

constexpr uint8_t noPin = 0xFF;
constexpr uint8_t converterBits = 10;

struct Sensor {
  protocol::Channel channel;
  uint8_t pin, position;
};

struct Actuator {
  protocol::Channel channel;
  uint8_t pin;
};

// What an actuator does with no current. A valve is open, and its pin closes it.
enum Unpowered { off, open };

constexpr uint16_t topCount(uint8_t bits) { return (1UL << bits) - 1; }

constexpr Sensor sensor(const char *name, const char *unit, float low, float high, float highPass, uint8_t pin,
                        uint8_t position = 0) {
  return {{name, unit, converterBits, (high - low) / topCount(converterBits), low, 0, highPass}, pin, position};
}

constexpr Actuator actuator(const char *name, const char *unit, uint8_t bits, float high, Unpowered state,
                            uint8_t pin) {
  return {{name, unit, bits, high / topCount(bits), 0, state == open ? topCount(bits) : uint16_t(0), 0}, pin};
}

}  // namespace rig
