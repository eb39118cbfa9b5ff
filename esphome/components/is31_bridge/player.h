#pragma once

// Carries out I2C transfers now, and plays frames that are due later. It knows no chip, and nothing of ESPHome.
//
// Messages and answers are hexadecimal text. Numbers are big-endian, with their sizes in bytes given below. A time is
// in ms on this device's clock, which wraps.
//
//   answer    version:1 outcome:1 time:4 value:2
//   message   version:1 kind:1 address:1 deadline:4, and then by kind:
//     HELLO     Nothing, and the deadline is ignored. The value is how many frames can be held in all.
//     TRANSFER  reads:1 (0 or 1), then the bytes to write first. The value is the byte that was read.
//     REPLACE   A rest frame, then other frames in order. They take the place of all that the address held.
//     APPEND    The same, but only the rest frame is replaced.
//   frame     due:4 size:1, then `size` bytes of writes, each of them length:1 and its bytes
//
// Of the frames that are due, only the last is played, so none may depend on another. The rest frame comes after all
// others, and so plays only if nothing more arrives; an empty one does nothing. A write that fails ends the address's
// queue, and is the outcome of each APPEND until the next REPLACE.
//
// A message is taken or refused whole. Every version keeps its number in the first byte, of answers too.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace esphome::is31_bridge {

static constexpr uint8_t PROTOCOL_VERSION = 1;
static constexpr size_t MAX_ADDRESSES = 16;
static constexpr size_t MAX_MESSAGE_LENGTH = 7680;  // characters; an ESP8266's API takes 8 KiB
static constexpr size_t MAX_FRAME_SIZE = 53;        // bytes, also of a transfer
static constexpr int32_t MAX_AHEAD_MS = 10000;

enum class Kind : uint8_t { HELLO, TRANSFER, REPLACE, APPEND };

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
};

struct Answer {
  Outcome outcome;
  uint32_t time;
  uint16_t value;

  bool succeeded() const { return this->outcome <= Outcome::RETRIED; }
  std::array<char, 16> text() const;
};

class Hardware {
 public:
  virtual uint32_t now() = 0;
  virtual Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) = 0;
};

struct Frame {
  uint32_t due;
  uint16_t next;  // in its queue, or among the free frames
  uint8_t size;
  std::array<uint8_t, MAX_FRAME_SIZE> writes;
};

class Reader;

class Player {
 public:
  explicit Player(Hardware *hardware) : hardware_(hardware) {}

  /// Permit an address. No other is ever touched.
  void allow(uint8_t address);
  bool allows(uint8_t address) { return this->find_(address) != nullptr; }
  /// Take the memory that all addresses share, before the first message.
  void set_storage(std::span<Frame> frames);

  Answer handle(std::string_view message);
  /// Play what is due, and return the ms until more is.
  std::optional<uint32_t> play();

 protected:
  struct Queue {
    uint8_t address;
    Outcome outcome;
    uint16_t count;
    uint16_t first;
    uint16_t last;
    Frame rest;
  };

  Queue *find_(uint8_t address);
  Outcome obey_(Reader reader, uint32_t now, uint16_t &value);
  Outcome transfer_now_(uint8_t address, Reader reader, uint16_t &value);
  Outcome enqueue_(Queue &queue, Reader reader, uint32_t now, bool replace);
  Outcome transfer_(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read);
  void play_(Queue &queue);
  void push_(Queue &queue, const Frame &frame);
  Frame pop_(Queue &queue);
  void clear_(Queue &queue);

  Hardware *hardware_;
  std::array<Queue, MAX_ADDRESSES> queues_{};
  size_t queue_count_{0};
  std::span<Frame> frames_;
  size_t free_count_{0};
  uint16_t first_free_{0};
};

}  // namespace esphome::is31_bridge
