#include "guard.h"

#include "rig.h"

using protocol::Fault;

namespace guard {
namespace {

// Counts the samples for which something has held without a break.
struct Timer {
  uint32_t longest, held;  // a longest of 0 is no limit

  bool runsOut(bool holds) {
    held = holds ? held + 1 : 0;
    return longest && held > longest;
  }
};

struct Watch {
  uint16_t trip, inflated;  // counts
  Timer inflation, pumping;
};

Watch watches[rig::limitCount];
Timer silence;

// A pressure past the sensor's range becomes a count near its top, so that saturation trips the guard.
uint16_t countOf(const protocol::Channel &sensor, float mmHg) {
  const float count = (mmHg - sensor.offset) / sensor.scale + 0.5, top = rig::topCount(sensor.bits) - rig::railCounts;
  return constrain(count, 0, top);
}

}  // namespace

void begin() {
  silence.longest = rig::samplesIn(rig::silenceMillis);
  for (uint8_t i = 0; i < rig::limitCount; i++) {
    const protocol::Limit &limit = rig::limits[i];
    const protocol::Channel &sensor = rig::sensors[limit.sensor].channel;
    watches[i] = {countOf(sensor, limit.most),
                  countOf(sensor, limit.inflated),
                  {rig::samplesIn(limit.inflatedMillis), 0},
                  {rig::samplesIn(limit.pumpingMillis), 0}};
  }
}

void restart() {
  heartbeat();
  for (Watch &watch : watches) watch.inflation.held = watch.pumping.held = 0;
}

void heartbeat() { silence.held = 0; }

Fault check(const uint16_t *sensors, const uint8_t *actuators) {
  for (uint8_t i = 0; i < rig::limitCount; i++) {
    const protocol::Limit &limit = rig::limits[i];
    Watch &watch = watches[i];
    const uint16_t pressure = sensors[limit.sensor];
    const bool pumping = limit.pump != protocol::noPump && actuators[limit.pump] != rig::actuators[limit.pump].channel.rest;
    if (pressure >= watch.trip) return Fault::overPressure;
    if (watch.inflation.runsOut(pressure > watch.inflated)) return Fault::inflatedTooLong;
    if (watch.pumping.runsOut(pumping)) return Fault::pumpRanTooLong;
  }
  return silence.runsOut(true) ? Fault::silentLink : Fault::none;
}

bool inflated(const uint16_t *sensors) {
  for (uint8_t i = 0; i < rig::limitCount; i++) {
    if (sensors[rig::limits[i].sensor] > watches[i].inflated) return true;
  }
  return false;
}

}  // namespace guard
