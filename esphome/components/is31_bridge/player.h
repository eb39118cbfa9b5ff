#pragma once

// Carries out I2C transfers now, and plays frames that are due later. It knows no chip, and nothing of ESPHome.
//
// Messages and answers are hexadecimal text. Numbers are big-endian, with their sizes in bytes given below. A time is
// in ms on this device's clock, which wraps. Each bus has an action of its own, so no message names a bus.
//
//   answer    version:1 outcome:1 time:4 value:2
//   message   version:1, then a claim, a request, or a claim and a request
//   claim     CLAIM:1 mode:1 session:4 previous_session:4 home:4. ownership.h explains it. Without a request, the
//             value is the revision. A RELEASE has no request.
//   request   kind:1 address:1 deadline:4, and then by kind:
//     HELLO     Nothing, and the deadline is ignored. The value is how many slots all buses share.
//     TRANSFER  reads:1 (0 or 1), then the bytes to write first. The value is the byte that was read.
//     REPLACE   A rest frame, then other frames in order. They take the place of all that the address held.
//     APPEND    The same, but only the rest frame is replaced.
//     SEQUENCE  reads:1 (0 or 1), then writes. No frame plays between them, and they are retried together. A read
//               follows the last write, and the value is the byte that was read.
//   frame     due:4, then writes. It takes one slot for every 53 bytes or part of that.
//   writes    size:1, then `size` bytes of writes, each of them length:1 (1 to 53) and its bytes
//
// If several frames are due, only the last is played. So no frame may depend on the frame before it.
//
// The rest frame is what the LEDs show if the connection breaks. It comes after all other frames, and so plays only if
// nothing more arrives. An empty rest frame does nothing.
//
// A write that fails empties the address's queue. Each APPEND then reports that failure, until the next REPLACE.
//
// A message is taken or refused whole. Every version keeps its number in the first byte, of answers too.
//
// A revision only adds to the one before. Revision 1 (release 0.3.0) has no CLAIM, no SEQUENCE and no frame longer than
// a slot, and answers MALFORMED to them. Its senders do not know TAKEN, so a message without a claim gets FULL instead.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "ownership.h"

namespace esphome::is31_bridge {

static constexpr uint8_t PROTOCOL_VERSION = 1;
static constexpr uint8_t PROTOCOL_REVISION = 2;
static constexpr size_t MAX_ADDRESSES = 24;         // on each bus
static constexpr size_t MAX_MESSAGE_LENGTH = 7680;  // characters; an ESP8266's API takes 8 KiB
static constexpr size_t MAX_WRITE_SIZE = 53;        // bytes
static constexpr size_t MAX_FRAME_SIZE = 255;       // bytes
static constexpr size_t SLOT_SIZE = 53;             // bytes
// Senders count no slots for their rest frames. So this many slots are left out of the answer to HELLO.
static constexpr size_t SPARE_SLOTS = MAX_ADDRESSES;
static constexpr int32_t MAX_AHEAD_MS = 10000;

enum class Kind : uint8_t { HELLO, TRANSFER, REPLACE, APPEND, CLAIM, SEQUENCE };

enum class Outcome : uint8_t {
  DONE,
  RETRIED,  // done, but not at the first try
  NO_ANSWER,
  BUS_STUCK,
  BUS_ERROR,
  // With these, nothing was written.
  OTHER_VERSION,
  MALFORMED,
  FORBIDDEN,
  UNTIMELY,  // the deadline has passed, or a time is too far ahead
  FULL,
  TAKEN,  // another Home Assistant owns this device
};

struct Answer {
  Outcome outcome;
  uint32_t time;
  uint16_t value;

  bool succeeded() const { return this->outcome <= Outcome::RETRIED; }
  std::array<char, 16> text() const;
};

/// The unit of the memory that all queues share. A long frame goes on in the slots that follow it.
struct Slot {
  uint32_t due;
  uint16_t next;  // in its list, or among the free slots
  uint8_t size;   // of the whole frame
  std::array<uint8_t, SLOT_SIZE> writes;
};

struct SlotList {
  uint16_t count;
  uint16_t first;
  uint16_t last;
};

/// The frames that wait for one address.
struct Queue {
  uint8_t address;
  Outcome outcome;
  SlotList frames;
  SlotList rest;
};

class Clock {
 public:
  virtual uint32_t now() = 0;
};

/// An I2C bus, with a queue for each address that may be used on it.
class Bus {
 public:
  virtual Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) = 0;

  /// Permit an address. No other is ever touched.
  void allow(uint8_t address);
  bool allows(uint8_t address) { return this->find_(address) != nullptr; }

 protected:
  friend class Player;

  std::span<Queue> used_queues_() { return {this->queues_.data(), this->queue_count_}; }
  Queue *find_(uint8_t address);

  std::array<Queue, MAX_ADDRESSES> queues_{};
  size_t queue_count_{0};
  Bus *next_bus_{nullptr};
};

struct Frame;
class Reader;

/// A device has one Player. All its buses share the clock, the slots and the owner.
class Player {
 public:
  explicit constexpr Player(Clock *clock) : clock_(clock) {}

  /// Take the memory for the frames, before the first message. There must be more slots than SPARE_SLOTS.
  void start(std::span<Slot> slots);
  void add_bus(Bus *bus);

  /// Carry out a message that has arrived for one of the buses.
  Answer handle(Bus &bus, std::string_view message);
  /// Play what is due, and return the ms until more is.
  std::optional<uint32_t> play();

 protected:
  Outcome handle_message_(Bus &bus, Reader reader, uint32_t now, uint16_t &value);
  Outcome handle_request_(Bus &bus, Reader reader, uint32_t now, uint16_t &value);
  Outcome enqueue_(Bus &bus, Queue &queue, Reader reader, uint32_t now, bool replace);
  void play_queue_(Bus &bus, Queue &queue);
  bool is_due_(const SlotList &list, uint32_t now) const;
  void push_(SlotList &list, const Frame &frame);
  void pop_(SlotList &list, Frame &frame);
  const Slot &free_first_(SlotList &list);
  void clear_(SlotList &list);

  Clock *clock_;
  Bus *first_bus_{nullptr};
  Ownership ownership_;
  std::span<Slot> slots_;
  size_t free_count_{0};
  uint16_t first_free_{0};
};

}  // namespace esphome::is31_bridge
