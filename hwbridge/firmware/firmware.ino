// The bptwin board on an Arduino UNO. Choose the rig and its pins in rig.h.
// docs/uno.md has the parts and the wiring, and docs/protocol.md the bytes.
//
// Interrupts only move data: a timer starts each scan of the sensors, and the
// UART fills and drains its rings. All decisions are made here, one at a time.

#include <avr/sleep.h>
#include <avr/wdt.h>

#include "board.h"
#include "hardware.h"
#include "protocol.h"
#include "rig.h"
#include "uart.h"

void setup() {
  // After a watchdog reset the watchdog stays on, at 16 ms, until this flag is cleared.
  const bool hung = MCUSR & _BV(WDRF);
  MCUSR = 0;
  wdt_enable(WDTO_60MS);

  hardware::begin();
  uart::begin(rig::baud);
  board::begin(hung);
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_enable();
}

void loop() {
  uint16_t counts[rig::sensorCount];
  if (hardware::takeScan(counts)) {
    board::sample(counts);
    // Only a sample that has passed the guard feeds the watchdog. So a dead
    // timer resets the chip as a hung loop does, and a reset lets go of every pin.
    wdt_reset();
  }

  protocol::Message message;
  if (protocol::receive(message)) board::obey(message);
  board::reply();

  // The instruction after sei runs before any interrupt, so none is slept through.
  cli();
  if (!hardware::scanReady() && !uart::available()) {
    sei();
    sleep_cpu();
  }
  sei();
}
