#include "uart.h"

#include <avr/interrupt.h>

namespace {

// One side writes head and the other tail, each a single byte, so neither needs a lock.
template <uint8_t size>
struct Ring {
  static_assert((size & (size - 1)) == 0, "the size must divide 256");
  volatile uint8_t bytes[size], head, tail;

  uint8_t used() const { return head - tail; }
  uint8_t room() const { return size - used(); }
  void put(uint8_t byte) {
    const uint8_t at = head;
    bytes[at % size] = byte;
    head = at + 1;
  }
  uint8_t take() {
    const uint8_t at = tail, byte = bytes[at % size];
    tail = at + 1;
    return byte;
  }
};

Ring<64> incoming;
Ring<128> outgoing;

constexpr uint8_t listening = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

}  // namespace

// A byte that is lost here fails its frame's checksum.
ISR(USART_RX_vect) {
  const uint8_t byte = UDR0;
  if (incoming.room()) incoming.put(byte);
}

ISR(USART_UDRE_vect) {
  if (outgoing.used()) UDR0 = outgoing.take();
  if (!outgoing.used()) UCSR0B = listening;
}

namespace uart {

void begin(uint32_t baud) {
  UCSR0A = _BV(U2X0);
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);  // 8 data bits, no parity, one stop bit
  UBRR0 = (F_CPU / 4 / baud - 1) / 2;  // F_CPU / (8·baud) − 1, rounded
  UCSR0B = listening;
}

bool available() { return incoming.used(); }
uint8_t read() { return incoming.take(); }
uint8_t room() { return outgoing.room(); }
bool drained() { return !outgoing.used(); }

void send(const uint8_t *bytes, uint8_t size) {
  while (size--) outgoing.put(*bytes++);
  UCSR0B = listening | _BV(UDRIE0);
}

}  // namespace uart
