#include "player.h"

#include <algorithm>

namespace esphome::is31_bridge {

static constexpr int TRIES = 3;

/// Return the ms until a time, across a wrap of the clock.
static int32_t until(uint32_t time, uint32_t now) { return static_cast<int32_t>(time - now); }

/// Reads hexadecimal text. Once that has ended or gone wrong, it gives zeros and is no longer valid.
class Reader {
 public:
  explicit Reader(std::string_view text) : text_(text) {}

  bool valid() const { return this->valid_; }
  bool more() const { return this->valid_ && !this->text_.empty(); }

  uint8_t byte() { return static_cast<uint8_t>(this->digits_(2)); }
  uint32_t time() { return this->digits_(8); }

  Frame frame() {
    Frame frame{};
    frame.due = this->time();
    const uint8_t size = this->byte();
    this->valid_ &= size <= MAX_FRAME_SIZE;
    while (this->valid_ && frame.size < size) {
      const uint8_t length = frame.writes[frame.size++] = this->byte();
      this->valid_ &= length > 0 && frame.size + length <= size;
      for (size_t i = 0; this->valid_ && i < length; i++)
        frame.writes[frame.size++] = this->byte();
    }
    return frame;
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

std::array<char, 16> Answer::text() const {
  uint64_t bits = uint64_t{PROTOCOL_VERSION} << 56 | static_cast<uint64_t>(this->outcome) << 48 |
                  uint64_t{this->time} << 16 | this->value;
  std::array<char, 16> text;
  for (size_t i = text.size(); i-- > 0; bits >>= 4)
    text[i] = "0123456789abcdef"[bits & 0xF];
  return text;
}

void Player::allow(uint8_t address) {
  if (!this->allows(address) && this->queue_count_ < MAX_ADDRESSES)
    this->queues_[this->queue_count_++].address = address;
}

void Player::set_storage(std::span<Frame> frames) {
  this->frames_ = frames;
  this->free_count_ = frames.size();
  for (size_t i = 0; i < frames.size(); i++)
    frames[i].next = static_cast<uint16_t>(i + 1);
}

Player::Queue *Player::find_(uint8_t address) {
  for (Queue &queue : std::span(this->queues_.data(), this->queue_count_)) {
    if (queue.address == address)
      return &queue;
  }
  return nullptr;
}

Answer Player::handle(std::string_view message) {
  Answer answer{Outcome::MALFORMED, this->hardware_->now(), 0};
  this->play();  // the sender counts on frames that are due being over
  if (message.size() <= MAX_MESSAGE_LENGTH)
    answer.outcome = this->obey_(Reader(message), this->hardware_->now(), answer.value);
  return answer;
}

Outcome Player::obey_(Reader reader, uint32_t now, uint16_t &value) {
  if (reader.byte() != PROTOCOL_VERSION && reader.valid())
    return Outcome::OTHER_VERSION;
  const auto kind = static_cast<Kind>(reader.byte());
  Queue *queue = this->find_(reader.byte());
  const int32_t left = until(reader.time(), now);
  if (!reader.valid() || kind > Kind::APPEND || reader.more() == (kind == Kind::HELLO))
    return Outcome::MALFORMED;
  if (queue == nullptr)
    return Outcome::FORBIDDEN;
  if (kind == Kind::HELLO) {
    value = static_cast<uint16_t>(this->frames_.size());
    return Outcome::DONE;
  }
  if (left <= 0 || left > MAX_AHEAD_MS)
    return Outcome::UNTIMELY;
  if (kind == Kind::TRANSFER)
    return this->transfer_now_(queue->address, reader, value);
  return this->enqueue_(*queue, reader, now, kind == Kind::REPLACE);
}

Outcome Player::transfer_now_(uint8_t address, Reader reader, uint16_t &value) {
  const size_t reads = reader.byte();
  std::array<uint8_t, MAX_FRAME_SIZE> write{};
  size_t size = 0;
  while (reader.more() && size < write.size())
    write[size++] = reader.byte();
  if (!reader.valid() || reader.more() || reads > 1 || size + reads == 0)
    return Outcome::MALFORMED;
  uint8_t read = 0;
  const Outcome outcome = this->transfer_(address, std::span(write.data(), size), std::span(&read, reads));
  value = read;
  return outcome;
}

Outcome Player::enqueue_(Queue &queue, Reader reader, uint32_t now, bool replace) {
  const Frame rest = reader.frame();
  bool timely = rest.size == 0 || until(rest.due, now) <= MAX_AHEAD_MS;
  size_t count = 0;
  Reader trial = reader;
  for (; trial.more(); count++)
    timely &= until(trial.frame().due, now) <= MAX_AHEAD_MS;
  if (!trial.valid())
    return Outcome::MALFORMED;
  if (!timely)
    return Outcome::UNTIMELY;
  if (count > this->free_count_ + (replace ? queue.count : 0))
    return Outcome::FULL;

  if (replace) {
    this->clear_(queue);
    queue.outcome = Outcome::DONE;
  }
  if (queue.outcome <= Outcome::RETRIED) {
    queue.rest = rest;
    while (reader.more())
      this->push_(queue, reader.frame());
    this->play_(queue);
  }
  const Outcome outcome = queue.outcome;
  if (outcome == Outcome::RETRIED)
    queue.outcome = Outcome::DONE;
  return outcome;
}

Outcome Player::transfer_(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) {
  for (int tries = 1;; tries++) {
    const Outcome outcome = this->hardware_->transfer(address, write, read);
    if (outcome == Outcome::DONE)
      return tries == 1 ? Outcome::DONE : Outcome::RETRIED;
    if (outcome == Outcome::BUS_STUCK || tries == TRIES)  // a stuck bus holds up the whole device at each try
      return outcome;
  }
}

std::optional<uint32_t> Player::play() {
  const std::span queues(this->queues_.data(), this->queue_count_);
  for (Queue &queue : queues)
    this->play_(queue);

  const uint32_t now = this->hardware_->now();
  std::optional<uint32_t> wait;
  for (const Queue &queue : queues) {
    if (queue.count > 0 || queue.rest.size > 0) {
      const Frame &next = queue.count > 0 ? this->frames_[queue.first] : queue.rest;
      const auto left = static_cast<uint32_t>(std::max<int32_t>(0, until(next.due, now)));
      wait = std::min(wait.value_or(left), left);
    }
  }
  return wait;
}

void Player::play_(Queue &queue) {
  const uint32_t now = this->hardware_->now();
  Frame frame{};
  while (queue.count > 0 && until(this->frames_[queue.first].due, now) <= 0)
    frame = this->pop_(queue);
  if (queue.count == 0 && queue.rest.size > 0 && until(queue.rest.due, now) <= 0) {
    frame = queue.rest;
    queue.rest.size = 0;
  }
  for (size_t at = 0; at < frame.size; at += size_t{1} + frame.writes[at]) {
    const Outcome outcome = this->transfer_(queue.address, std::span(&frame.writes[at + 1], frame.writes[at]), {});
    queue.outcome = std::max(queue.outcome, outcome);
    if (outcome > Outcome::RETRIED) {
      this->clear_(queue);
      return;
    }
  }
}

void Player::push_(Queue &queue, const Frame &frame) {
  const uint16_t index = this->first_free_;
  this->first_free_ = this->frames_[index].next;
  this->free_count_--;
  this->frames_[index] = frame;
  (queue.count++ == 0 ? queue.first : this->frames_[queue.last].next) = index;
  queue.last = index;
}

Frame Player::pop_(Queue &queue) {
  const uint16_t index = queue.first;
  Frame &frame = this->frames_[index];
  queue.first = frame.next;
  queue.count--;
  frame.next = this->first_free_;
  this->first_free_ = index;
  this->free_count_++;
  return frame;
}

void Player::clear_(Queue &queue) {
  while (queue.count > 0)
    this->pop_(queue);
  queue.rest.size = 0;
}

}  // namespace esphome::is31_bridge
