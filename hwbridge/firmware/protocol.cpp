// The AVR is little-endian, needs no alignment and has IEEE singles, so a
// field's bytes in memory are its bytes on the wire.
#include "protocol.h"

#include <avr/pgmspace.h>
#include <string.h>

#include "uart.h"

namespace protocol {
namespace {

constexpr uint32_t shifted(uint32_t crc, uint8_t bits = 8) {
  return bits ? shifted(crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0), bits - 1) : crc;
}

#define CRC4(n) shifted(n), shifted(n + 1), shifted(n + 2), shifted(n + 3)
#define CRC16(n) CRC4(n), CRC4(n + 4), CRC4(n + 8), CRC4(n + 12)
#define CRC64(n) CRC16(n), CRC16(n + 16), CRC16(n + 32), CRC16(n + 48)
const uint32_t crcTable[256] PROGMEM = {CRC64(0), CRC64(64), CRC64(128), CRC64(192)};

uint32_t checksum(const uint8_t *bytes, uint8_t size) {
  uint32_t crc = 0xFFFFFFFF;
  while (size--) crc = crc >> 8 ^ pgm_read_dword(&crcTable[uint8_t(crc) ^ *bytes++]);
  return ~crc;
}

constexpr uint8_t checksumSize = 4, numberSize = 4;
// A block is the longest message. It is short enough for stuffing to add just one byte.
constexpr uint8_t longestMessage = 8 + 2 * mostCounts + checksumSize;

// Builds a frame in place: a zero, the first stuffing code, the message, its checksum and a zero.
class Frame {
 public:
  explicit Frame(Kind kind) { add(kind); }

  Frame &add(const void *field, size_t length) {
    fits = fits && size + length + checksumSize < sizeof bytes;
    if (fits) {
      memcpy(bytes + size, field, length);
      size += length;
    }
    return *this;
  }
  template <typename Field>
  Frame &add(Field field) {
    return add(&field, sizeof field);
  }
  Frame &text(const char *text) { return add<uint8_t>(strlen(text)).add(text, strlen(text)); }

  bool send() {
    const uint8_t end = size + checksumSize;
    if (!fits || uart::room() <= end) return false;
    const uint32_t crc = checksum(bytes + start, size - start);
    memcpy(bytes + size, &crc, checksumSize);
    // Each zero becomes the distance to the next one.
    bytes[0] = bytes[1] = bytes[end] = 0;
    uint8_t distance = 1;
    for (uint8_t *byte = bytes + end - 1; byte != bytes; byte--, distance++) {
      if (*byte == 0) {
        *byte = distance;
        distance = 0;
      }
    }
    uart::send(bytes, end + 1);
    return true;
  }

 private:
  static constexpr uint8_t start = 2;
  uint8_t size = start;
  bool fits = true;
  static uint8_t bytes[start + longestMessage + 1];  // shared: on the stack, each inlined frame would have its own
};

uint8_t Frame::bytes[];

uint8_t heard[1 + longestMessage];  // a frame without its zeros
uint8_t heardSize;
bool overlong;

// Turns each stuffing code back into a zero, which leaves the message after the first.
bool unstuff(uint8_t size) {
  for (uint8_t at = 0; at < size;) {
    const uint8_t code = heard[at];
    if (code > size - at) return false;
    heard[at] = 0;
    at += code;
  }
  return true;
}

bool parse(uint8_t frameSize, Message &message) {
  if (frameSize < 2 + checksumSize || !unstuff(frameSize)) return false;
  const uint8_t *bytes = heard + 1, size = frameSize - 1 - checksumSize, fields = size - 1;
  const uint32_t crc = checksum(bytes, size);
  if (memcmp(&crc, bytes + size, checksumSize) != 0) return false;

  message.kind = Kind(bytes[0]);
  memcpy(&message.number, bytes + 1, numberSize);
  message.size = 0;
  switch (message.kind) {
    case Kind::hello:
      return fields > numberSize;
    case Kind::start:
    case Kind::poll:
      return fields >= numberSize;
    case Kind::command:
      message.counts = reinterpret_cast<const uint16_t *>(bytes + 1 + numberSize);
      message.size = (fields - numberSize) / 2;
      return fields >= numberSize && fields % 2 == 0;
    case Kind::halt:
      return true;
    default:
      return false;
  }
}

}  // namespace

bool receive(Message &message) {
  while (uart::available()) {
    const uint8_t byte = uart::read();
    if (byte == 0) {
      const uint8_t size = overlong ? 0 : heardSize;
      heardSize = 0;
      overlong = false;
      // Even a damaged frame ends the turn, so that no flood can hold up a sample.
      return parse(size, message);
    }
    if (heardSize < sizeof heard) {
      heard[heardSize++] = byte;
    } else {
      overlong = true;
    }
  }
  return false;
}

bool sendBoard(uint32_t session, const Board &b) {
  Frame frame(Kind::board);
  frame.add(session).add(version).add(b.periodMicros).add(b.block).add(b.lead).add(b.silenceMillis).add(b.baud);
  return frame.add(b.sensors).add(b.actuators).add(b.limits).text(b.rig).send();
}

bool sendChannel(Kind kind, uint8_t index, const Channel &c) {
  Frame frame(kind);
  return frame.add(index).add(c.bits).add(c.scale).add(c.offset).add(c.rest).add(c.highPass).text(c.name).text(c.unit).send();
}

bool sendLimit(uint8_t index, const Limit &l) {
  Frame frame(Kind::limit);
  return frame.add(index).add(l.sensor).add(l.pump).add(l.most).add(l.inflated).add(l.inflatedMillis).add(l.pumpingMillis).send();
}

bool sendBlock(uint32_t first, uint16_t late, Fault fault, const uint16_t *counts, uint8_t size) {
  return Frame(Kind::block).add(first).add(late).add(fault).add(counts, size * sizeof *counts).send();
}

bool sendStatus(State state, Fault fault) { return Frame(Kind::status).add(state).add(fault).send(); }

}  // namespace protocol
