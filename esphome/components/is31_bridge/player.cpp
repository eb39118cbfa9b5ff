#include "player.h"

#include <algorithm>

namespace esphome::is31_bridge {

static constexpr int TRIES = 3;

/// Return the ms until a time, across a wrap of the clock.
static int32_t ms_until(uint32_t time, uint32_t now) { return static_cast<int32_t>(time - now); }

/// A frame in one piece, as it is on its way into or out of the slots.
struct Frame {
  uint32_t due{0};
  uint8_t size{0};
  std::array<uint8_t, MAX_FRAME_SIZE> writes{};

  size_t slot_count() const { return this->size == 0 ? 1 : (this->size + SLOT_SIZE - 1) / SLOT_SIZE; }
  /// Return the bytes of the write whose length is at an index.
  std::span<const uint8_t> write_at(size_t index) const { return {&this->writes[index + 1], this->writes[index]}; }
  size_t index_after(size_t index) const { return index + 1 + this->writes[index]; }
};

/// Reads hexadecimal text. Once that has ended or gone wrong, it gives zeros and is no longer valid.
class Reader {
 public:
  explicit Reader(std::string_view text) : text_(text) {}

  bool valid() const { return this->valid_; }
  bool more() const { return this->valid_ && !this->text_.empty(); }

  uint8_t byte() { return static_cast<uint8_t>(this->digits_(2)); }
  uint32_t word() { return this->digits_(8); }

  /// Read a claim if one comes next. Otherwise return the anonymous claim.
  Claim claim() {
    if (static_cast<Kind>(Reader(*this).byte()) != Kind::CLAIM)
      return {};
    this->byte();
    const Claim claim{static_cast<ClaimMode>(this->byte()), this->word(), this->word(), this->word()};
    this->valid_ &= claim.mode <= ClaimMode::RELEASE && !claim.is_anonymous();
    return claim;
  }

  void frame(Frame &frame) {
    frame.due = this->word();
    this->writes(frame);
  }

  void writes(Frame &frame) {
    const uint8_t size = this->byte();
    for (frame.size = 0; this->valid_ && frame.size < size;) {
      const uint8_t length = frame.writes[frame.size++] = this->byte();
      this->valid_ &= length > 0 && length <= MAX_WRITE_SIZE && frame.size + length <= size;
      for (size_t i = 0; this->valid_ && i < length; i++)
        frame.writes[frame.size++] = this->byte();
    }
  }

  /// Read the rest of the text as one write, which may be empty.
  void single_write(Frame &frame) {
    for (frame.size = 1; this->more() && frame.size <= MAX_WRITE_SIZE; frame.writes[0]++)
      frame.writes[frame.size++] = this->byte();
  }

 protected:
  uint32_t digits_(size_t count) {
    uint32_t value = 0;
    this->valid_ &= this->text_.size() >= count;
    for (size_t i = 0; this->valid_ && i < count; i++) {
      const char c = this->text_.front();
      this->text_.remove_prefix(1);
      this->valid_ = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f');
      value = value << 4 | static_cast<uint32_t>(c <= '9' ? c - '0' : c - 'a' + 10);
    }
    return this->valid_ ? value : 0;
  }

  std::string_view text_;
  bool valid_{true};
};

template<typename Attempt>
static Outcome with_retries(Attempt attempt) {
  for (int tries = 1;; tries++) {
    const Outcome outcome = attempt();
    if (outcome == Outcome::DONE)
      return tries == 1 ? Outcome::DONE : Outcome::RETRIED;
    if (outcome == Outcome::BUS_STUCK || tries == TRIES)  // a stuck bus holds up the whole device at each try
      return outcome;
  }
}

/// Carry out a TRANSFER or a SEQUENCE.
static Outcome transfer_now(Bus &bus, uint8_t address, Kind kind, Reader reader, uint16_t &value) {
  const size_t reads = reader.byte();
  Frame frame;
  if (kind == Kind::SEQUENCE) {
    reader.writes(frame);
  } else {
    reader.single_write(frame);
  }
  if (!reader.valid() || reader.more() || reads > 1 || frame.size == 0 || frame.writes[0] + reads == 0)
    return Outcome::MALFORMED;

  uint8_t read = 0;
  const Outcome outcome = with_retries([&]() {
    Outcome result = Outcome::DONE;
    for (size_t at = 0; result == Outcome::DONE && at < frame.size; at = frame.index_after(at)) {
      const bool is_last = frame.index_after(at) == frame.size;
      result = bus.transfer(address, frame.write_at(at), std::span(&read, is_last ? reads : 0));
    }
    return result;
  });
  value = read;
  return outcome;
}

std::array<char, 16> Answer::text() const {
  uint64_t bits = uint64_t{PROTOCOL_VERSION} << 56 | static_cast<uint64_t>(this->outcome) << 48 |
                  uint64_t{this->time} << 16 | this->value;
  std::array<char, 16> text;
  for (size_t i = text.size(); i-- > 0; bits >>= 4)
    text[i] = "0123456789abcdef"[bits & 0xF];
  return text;
}

void Bus::allow(uint8_t address) {
  if (!this->allows(address) && this->queue_count_ < MAX_ADDRESSES)
    this->queues_[this->queue_count_++].address = address;
}

Queue *Bus::find_(uint8_t address) {
  for (Queue &queue : this->used_queues_()) {
    if (queue.address == address)
      return &queue;
  }
  return nullptr;
}

void Player::start(std::span<Slot> slots) {
  this->slots_ = slots;
  this->free_count_ = slots.size();
  for (size_t i = 0; i < slots.size(); i++)
    slots[i].next = static_cast<uint16_t>(i + 1);
  this->ownership_.start(this->clock_->now());
}

void Player::add_bus(Bus *bus) {
  bus->next_bus_ = this->first_bus_;
  this->first_bus_ = bus;
}

Answer Player::handle(Bus &bus, std::string_view message) {
  Answer answer{Outcome::MALFORMED, this->clock_->now(), 0};
  this->play();  // the sender counts on frames that are due being over
  if (message.size() <= MAX_MESSAGE_LENGTH)
    answer.outcome = this->handle_message_(bus, Reader(message), this->clock_->now(), answer.value);
  return answer;
}

/// Check who sends a message, and carry out its request.
Outcome Player::handle_message_(Bus &bus, Reader reader, uint32_t now, uint16_t &value) {
  if (reader.byte() != PROTOCOL_VERSION && reader.valid())
    return Outcome::OTHER_VERSION;
  const Claim claim = reader.claim();
  const bool has_request = reader.more();
  if (!reader.valid() || (has_request ? claim.mode == ClaimMode::RELEASE : claim.is_anonymous()))
    return Outcome::MALFORMED;
  if (!has_request)
    value = PROTOCOL_REVISION;
  if (claim.mode == ClaimMode::RELEASE) {
    this->ownership_.release(claim);
    return Outcome::DONE;
  }
  if (!this->ownership_.allows(claim, now))
    return claim.is_anonymous() ? Outcome::FULL : Outcome::TAKEN;

  const Outcome outcome = has_request ? this->handle_request_(bus, reader, now, value) : Outcome::DONE;
  if (outcome < Outcome::OTHER_VERSION)  // a refused message does not change the owner either
    this->ownership_.grant(claim, now);
  return outcome;
}

Outcome Player::handle_request_(Bus &bus, Reader reader, uint32_t now, uint16_t &value) {
  const auto kind = static_cast<Kind>(reader.byte());
  Queue *queue = bus.find_(reader.byte());
  const int32_t left = ms_until(reader.word(), now);
  if (!reader.valid() || kind == Kind::CLAIM || kind > Kind::SEQUENCE || reader.more() == (kind == Kind::HELLO))
    return Outcome::MALFORMED;
  if (queue == nullptr)
    return Outcome::FORBIDDEN;
  if (kind == Kind::HELLO) {
    value = static_cast<uint16_t>(this->slots_.size() - SPARE_SLOTS);
    return Outcome::DONE;
  }
  if (left <= 0 || left > MAX_AHEAD_MS)
    return Outcome::UNTIMELY;
  if (kind == Kind::TRANSFER || kind == Kind::SEQUENCE)
    return transfer_now(bus, queue->address, kind, reader, value);
  return this->enqueue_(bus, *queue, reader, now, kind == Kind::REPLACE);
}

Outcome Player::enqueue_(Bus &bus, Queue &queue, Reader reader, uint32_t now, bool replace) {
  Frame frame;
  Reader trial = reader;
  trial.frame(frame);
  const bool has_rest = frame.size > 0;
  bool timely = !has_rest || ms_until(frame.due, now) <= MAX_AHEAD_MS;
  size_t needed = has_rest ? frame.slot_count() : 0;
  for (; trial.more(); needed += frame.slot_count()) {
    trial.frame(frame);
    timely &= ms_until(frame.due, now) <= MAX_AHEAD_MS;
  }
  if (!trial.valid())
    return Outcome::MALFORMED;
  if (!timely)
    return Outcome::UNTIMELY;
  if (needed > this->free_count_ + queue.rest.count + (replace ? queue.frames.count : 0u))
    return Outcome::FULL;

  if (replace) {
    this->clear_(queue.frames);
    queue.outcome = Outcome::DONE;
  }
  if (queue.outcome <= Outcome::RETRIED) {
    this->clear_(queue.rest);
    reader.frame(frame);
    if (has_rest)
      this->push_(queue.rest, frame);
    while (reader.more()) {
      reader.frame(frame);
      this->push_(queue.frames, frame);
    }
    this->play_queue_(bus, queue);
  }
  const Outcome outcome = queue.outcome;
  if (outcome == Outcome::RETRIED)
    queue.outcome = Outcome::DONE;
  return outcome;
}

std::optional<uint32_t> Player::play() {
  for (Bus *bus = this->first_bus_; bus != nullptr; bus = bus->next_bus_) {
    for (Queue &queue : bus->used_queues_())
      this->play_queue_(*bus, queue);
  }

  const uint32_t now = this->clock_->now();
  std::optional<uint32_t> wait;
  for (Bus *bus = this->first_bus_; bus != nullptr; bus = bus->next_bus_) {
    for (const Queue &queue : bus->used_queues_()) {
      const SlotList &next = queue.frames.count > 0 ? queue.frames : queue.rest;
      if (next.count > 0) {
        const auto left = static_cast<uint32_t>(std::max<int32_t>(0, ms_until(this->slots_[next.first].due, now)));
        wait = std::min(wait.value_or(left), left);
      }
    }
  }
  return wait;
}

void Player::play_queue_(Bus &bus, Queue &queue) {
  if (queue.frames.count == 0 && queue.rest.count == 0)
    return;
  const uint32_t now = this->clock_->now();
  Frame frame;
  while (this->is_due_(queue.frames, now))
    this->pop_(queue.frames, frame);
  if (queue.frames.count == 0 && this->is_due_(queue.rest, now))
    this->pop_(queue.rest, frame);
  for (size_t at = 0; at < frame.size; at = frame.index_after(at)) {
    const Outcome outcome = with_retries([&]() { return bus.transfer(queue.address, frame.write_at(at), {}); });
    queue.outcome = std::max(queue.outcome, outcome);
    if (outcome > Outcome::RETRIED) {
      this->clear_(queue.frames);
      this->clear_(queue.rest);
      return;
    }
  }
}

bool Player::is_due_(const SlotList &list, uint32_t now) const {
  return list.count > 0 && ms_until(this->slots_[list.first].due, now) <= 0;
}

void Player::push_(SlotList &list, const Frame &frame) {
  for (size_t part = 0; part < frame.slot_count(); part++) {
    const uint16_t index = this->first_free_;
    Slot &slot = this->slots_[index];
    this->first_free_ = slot.next;
    this->free_count_--;
    slot.due = frame.due;
    slot.size = frame.size;
    const size_t offset = part * SLOT_SIZE;
    std::copy_n(&frame.writes[offset], std::min(SLOT_SIZE, frame.size - offset), slot.writes.begin());
    (list.count++ == 0 ? list.first : this->slots_[list.last].next) = index;
    list.last = index;
  }
}

void Player::pop_(SlotList &list, Frame &frame) {
  frame.size = this->slots_[list.first].size;
  for (size_t part = 0; part < frame.slot_count(); part++) {
    const size_t offset = part * SLOT_SIZE;
    std::copy_n(this->free_first_(list).writes.begin(), std::min(SLOT_SIZE, frame.size - offset),
                &frame.writes[offset]);
  }
}

/// Move the first slot of a list to the free slots. Its content stays valid until the next push.
const Slot &Player::free_first_(SlotList &list) {
  const uint16_t index = list.first;
  Slot &slot = this->slots_[index];
  list.first = slot.next;
  list.count--;
  slot.next = this->first_free_;
  this->first_free_ = index;
  this->free_count_++;
  return slot;
}

void Player::clear_(SlotList &list) {
  while (list.count > 0)
    this->free_first_(list);
}

}  // namespace esphome::is31_bridge
