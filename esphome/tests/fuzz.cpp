// Feeds the player seeded random messages. scripts/test-bridge runs it under the sanitizers.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <map>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "../components/is31_bridge/player.h"

using namespace esphome::is31_bridge;

#define CHECK(condition) \
  ((condition) ? void() : (std::fprintf(stderr, "line %d, seed %u: %s\n", __LINE__, seed, #condition), std::exit(1)))

static constexpr size_t SLOT_COUNT = SPARE_SLOTS + 60;
static constexpr uint8_t ALLOWED[] = {0x34, 0x54, 0x6C};
static constexpr size_t BUS_COUNT = 2;

static unsigned seed;
static std::mt19937 generator;
static std::map<Outcome, size_t> seen;

static size_t below(size_t limit) { return generator() % limit; }

static std::string hex(uint64_t value, size_t bytes = 1) {
  std::string text(2 * bytes, '0');
  for (size_t i = text.size(); i-- > 0; value >>= 4)
    text[i] = "0123456789abcdef"[value & 0xF];
  return text;
}

static std::string claim(ClaimMode mode, uint32_t session, uint32_t previous_session = 0, uint32_t home = 1) {
  return "04" + hex(static_cast<uint8_t>(mode)) + hex(session, 4) + hex(previous_session, 4) + hex(home, 4);
}

/// Return a message with a claim put in front of its request.
static std::string claimed(std::string text, const std::string &claim) {
  return text.size() < 2 ? text : text.insert(2, claim);
}

struct RecordingBus final : Bus {
  Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) override {
    CHECK(std::ranges::count(ALLOWED, address) == 1);
    CHECK((!write.empty() || !read.empty()) && write.size() <= MAX_WRITE_SIZE);
    std::string &log = this->written[address] += hex(write.size());
    for (const uint8_t byte : write)
      log += hex(byte);
    if (!read.empty())
      log += "read";
    if (this->transfers_until_failure-- == 0)
      return Outcome::NO_ANSWER;
    return this->flaky && below(4) == 0 ? static_cast<Outcome>(2 + below(3)) : Outcome::DONE;
  }

  bool flaky{false};
  int transfers_until_failure{-1};
  std::map<uint8_t, std::string> written;
};

struct Device final : Clock {
  Device() {
    this->player.start(this->slots);
    for (RecordingBus &bus : this->buses) {
      for (const uint8_t address : ALLOWED)
        bus.allow(address);
      this->player.add_bus(&bus);
    }
  }
  uint32_t now() override { return static_cast<uint32_t>(this->time); }
  /// Hand over a message in memory of exactly its size, so that reading past it is caught.
  Outcome handle(size_t bus, const std::string &message) {
    const std::vector<char> exact(message.begin(), message.end());
    const Outcome outcome = this->player.handle(this->buses[bus], std::string_view(exact.data(), exact.size())).outcome;
    seen[outcome]++;
    return outcome;
  }

  uint64_t time{0xFFFFFFFF - below(20000)};  // it soon wraps
  std::array<RecordingBus, BUS_COUNT> buses;
  std::vector<Slot> slots = std::vector<Slot>(SLOT_COUNT);
  Player player{this};
};

struct Planned {
  uint64_t due;
  std::string writes;

  static Planned random(uint64_t due, size_t max_size = below(3) == 0 ? MAX_FRAME_SIZE : SLOT_SIZE) {
    std::string writes;
    for (size_t left = 2 + below(max_size - 1); left >= 2;) {
      const size_t length = 1 + below(std::min(left - 1, MAX_WRITE_SIZE));
      writes += hex(length);
      for (size_t i = 0; i < length; i++)
        writes += hex(below(256));
      left -= 1 + length;
    }
    return {due, writes};
  }
  size_t size() const { return this->writes.size() / 2; }
  size_t slot_count() const { return (this->size() + 52) / 53; }
  std::string text() const { return hex(this->due, 4) + hex(this->size()) + this->writes; }
};

struct Batch {
  explicit Batch(uint64_t now) : due(now - 50) {
    for (size_t count = below(14); count > 0; count--)
      this->frames.push_back(Planned::random(this->due += below(60)));
    this->rest = below(3) == 0 ? Planned{} : Planned::random(this->due + below(500));
    this->text = "01" + hex(this->replace ? 2 : 3) + hex(this->address) + hex(now + 1 + below(4000), 4);
    this->text += this->rest.text();
    for (const Planned &frame : this->frames)
      this->text += frame.text();
  }

  uint64_t due;
  size_t bus{below(BUS_COUNT)};
  uint8_t address{ALLOWED[below(3)]};
  bool replace{below(4) == 0};
  std::deque<Planned> frames;
  Planned rest;
  std::string text;
};

static std::string sequence(uint8_t address, uint64_t now, bool reads, const Planned &planned) {
  return "0105" + hex(address) + hex(now + 1, 4) + hex(reads) + hex(planned.size()) + planned.writes;
}

/// Return a message that must be refused, with the reason.
static std::pair<std::string, Outcome> spoiled(std::string text, uint64_t now) {
  switch (below(8)) {
    case 0:
      return {text.substr(0, 1 + 2 * below(text.size() / 2)), Outcome::MALFORMED};
    case 1:
      return {text.replace(2 + below(text.size() - 2), 1, "g"), Outcome::MALFORMED};
    case 2:
      while (text.size() <= MAX_MESSAGE_LENGTH)
        text += Planned::random(now).text();
      return {text, Outcome::MALFORMED};
    case 3:  // a write that is one byte too long
      return {text + hex(now, 4) + "37" + "36" + std::string(2 * 0x36, '0'), Outcome::MALFORMED};
    case 4:
      return {text.replace(0, 2, hex(2 + below(254))), Outcome::OTHER_VERSION};
    case 5:
      return {text.replace(4, 2, hex(below(0x34))), Outcome::FORBIDDEN};
    case 6:
      return {text.replace(6, 8, hex(now - below(100000), 4)), Outcome::UNTIMELY};
    default:
      return {text + Planned::random(now + 10001 + below(100000), SLOT_SIZE).text(), Outcome::UNTIMELY};
  }
}

struct ModelQueue {
  std::deque<Planned> frames;
  Planned rest;

  size_t slot_count() const {
    size_t count = this->rest.slot_count();
    for (const Planned &frame : this->frames)
      count += frame.slot_count();
    return count;
  }
  std::string play(uint64_t now) {
    std::string writes;
    for (; !this->frames.empty() && this->frames.front().due <= now; this->frames.pop_front())
      writes = this->frames.front().writes;
    if (this->frames.empty() && !this->rest.writes.empty() && this->rest.due <= now)
      writes = std::exchange(this->rest, {}).writes;
    return writes;
  }
};

/// The player writes exactly what plain lists on a clock without a wrap say, whatever it refuses in between.
static void compare_with_model(const std::string &owner) {
  Device device;
  std::map<std::pair<size_t, uint8_t>, ModelQueue> queues;
  const auto check_played = [&]() {
    for (size_t bus = 0; bus < BUS_COUNT; bus++) {
      for (const uint8_t address : ALLOWED) {
        ModelQueue &queue = queues[{bus, address}];
        CHECK(std::exchange(device.buses[bus].written[address], "") == queue.play(device.time));
      }
    }
  };
  CHECK(device.handle(0, claimed("01005400000000", owner)) == Outcome::DONE);
  for (int step = 0; step < 400; step++) {
    device.time += below(step % 50 == 0 ? 2000 : 60);
    device.player.play();
    check_played();

    const Batch batch(device.time);
    ModelQueue &queue = queues[{batch.bus, batch.address}];
    ModelQueue changed{batch.replace ? std::deque<Planned>() : queue.frames, batch.rest};
    changed.frames.insert(changed.frames.end(), batch.frames.begin(), batch.frames.end());
    size_t held = changed.slot_count() - queue.slot_count();
    for (const auto &[place, other] : queues)
      held += other.slot_count();

    const size_t choice = below(12);
    if (choice < 3) {
      // Even a claim that takes the device over changes nothing if its message is refused.
      const auto [text, reason] = spoiled(batch.text, device.time);
      CHECK(device.handle(batch.bus, claimed(text, choice == 0 ? claim(ClaimMode::TAKE_OVER, 9) : owner)) == reason);
    } else if (choice == 3) {
      CHECK(device.handle(batch.bus, claimed(batch.text, claim(ClaimMode::USE, 9))) == Outcome::TAKEN);
    } else if (choice == 4) {
      const Planned planned = Planned::random(0);
      const bool reads = below(2) == 0;
      const std::string text = sequence(batch.address, device.time, reads, planned);
      CHECK(device.handle(batch.bus, claimed(text, owner)) == Outcome::DONE);
      CHECK(std::exchange(device.buses[batch.bus].written[batch.address], "") ==
            planned.writes + (reads ? "read" : ""));
    } else if (held > SLOT_COUNT) {
      CHECK(device.handle(batch.bus, claimed(batch.text, owner)) == Outcome::FULL);
    } else {
      CHECK(device.handle(batch.bus, claimed(batch.text, owner)) == Outcome::DONE);
      queue = changed;
    }
    check_played();
  }
}

/// On failing buses, with bytes changed at random, nothing refused is written and no memory is lost.
static void mutate_at_random() {
  Device device;
  for (RecordingBus &bus : device.buses)
    bus.flaky = true;
  for (int step = 0; step < 600; step++) {
    device.time += below(60);
    device.player.play();
    for (RecordingBus &bus : device.buses)
      bus.written.clear();
    const Batch batch(device.time);
    std::string text = batch.text;
    if (below(3) == 0) {
      text.replace(2, 2, hex(below(2))).replace(14, 2, hex(below(3))).resize(2 * below(70), '0');
    } else if (below(4) == 0) {
      text = sequence(batch.address, device.time, below(2) == 0, Planned::random(0));
    }
    if (below(4) > 0)
      text = claimed(text, claim(static_cast<ClaimMode>(below(5)), static_cast<uint32_t>(below(3))));
    for (size_t changes = below(3); changes > 0 && !text.empty(); changes--)
      text[below(text.size())] = below(8) == 0 ? static_cast<char>(below(256)) : hex(below(16))[1];
    const bool refused = device.handle(batch.bus, text) >= Outcome::OTHER_VERSION;
    CHECK(!refused || (device.buses[0].written.empty() && device.buses[1].written.empty()));
  }

  const std::string start = "01" + claim(ClaimMode::TAKE_OVER, 1) + "02";
  for (size_t bus = 0; bus < BUS_COUNT; bus++) {
    for (const uint8_t address : ALLOWED)
      CHECK(device.handle(bus, start + hex(address) + hex(device.time + 1, 4) + Planned{}.text()) == Outcome::DONE);
  }
  CHECK(!device.player.play());
  std::string all = start + "54" + hex(device.time + 1, 4) + Planned{}.text();
  for (size_t i = 0; i < SLOT_COUNT; i++)
    all += Planned::random(device.time + 7, 20).text();
  CHECK(device.handle(0, all) == Outcome::DONE);
  CHECK(device.player.play() == 7u);
}

static void check_that_a_sequence_is_retried_whole() {
  Device device;
  device.buses[0].transfers_until_failure = 1;
  CHECK(device.handle(0, sequence(0x54, device.time, true, {0, "02fd0b010c"})) == Outcome::RETRIED);
  CHECK(device.buses[0].written[0x54] == "02fd0b010cread02fd0b010cread");
}

/// A bad claim or sequence writes nothing, and makes nobody the owner.
static void check_that_bad_claims_and_sequences_are_refused() {
  Device device;
  const std::string take_over = claim(ClaimMode::TAKE_OVER, 9);
  const std::string good = sequence(0x54, device.time, false, Planned::random(0));
  const std::string bad_messages[] = {
      claimed(good, claim(static_cast<ClaimMode>(4 + below(252)), 9)),
      claimed(good, claim(ClaimMode::USE, 0)),
      claimed(good, claim(ClaimMode::RELEASE, 9)),
      claimed(good, take_over + take_over),
      "01" + take_over.substr(0, below(take_over.size())),
      claimed(good + "00", take_over),
      claimed(good.substr(0, 4 + below(good.size() - 4)), take_over),
      claimed(sequence(0x54, device.time, true, {}), take_over),
      claimed(sequence(0x54, device.time, false, {0, "02fd0b00"}), take_over),
      claimed(std::string(good).replace(14, 2, "02"), take_over),  // two reads
  };
  for (const std::string &message : bad_messages)
    CHECK(device.handle(0, message) == Outcome::MALFORMED);
  CHECK(device.buses[0].written.empty());
  CHECK(device.handle(0, claimed(good, claim(ClaimMode::USE, 1))) == Outcome::DONE);
}

static void check_who_becomes_the_owner() {
  Device device;
  const auto is_served = [&](uint32_t after_ms, const std::string &sender) {
    device.time += after_ms;
    const Outcome outcome = device.handle(below(BUS_COUNT), claimed("01005400000000", sender));
    CHECK(outcome == Outcome::DONE || outcome == (sender.empty() ? Outcome::FULL : Outcome::TAKEN));
    return outcome == Outcome::DONE;
  };
  const std::string owner = claim(ClaimMode::USE, 1), backup = claim(ClaimMode::STANDBY, 2), anonymous;
  const std::string stranger = claim(ClaimMode::USE, 3, 0, 2);
  CHECK(!is_served(12000, backup) && is_served(1, backup) && is_served(0, owner));
  CHECK(!is_served(12000, backup) && !is_served(0, anonymous) && !is_served(60000, stranger));
  CHECK(is_served(0, anonymous) && is_served(0, anonymous) && is_served(0, owner));
  CHECK(is_served(0, claim(ClaimMode::USE, 4, 1)) && !is_served(12000, owner) && is_served(1, owner));
  CHECK(is_served(12001, backup) && is_served(0, anonymous) && is_served(0, anonymous) && !is_served(0, owner));
  CHECK(is_served(0, claim(ClaimMode::TAKE_OVER, 3, 0, 2)) && !is_served(60000, owner));
  CHECK(device.handle(0, "01" + claim(ClaimMode::RELEASE, 1)) == Outcome::DONE && !is_served(0, owner));
  CHECK(device.handle(0, "01" + claim(ClaimMode::RELEASE, 3)) == Outcome::DONE && is_served(0, owner));
}

int main() {
  for (seed = 1; seed <= 40; seed++) {
    generator.seed(seed);
    compare_with_model(seed % 2 == 0 ? claim(ClaimMode::USE, 1) : "");
    mutate_at_random();
    check_that_a_sequence_is_retried_whole();
    check_that_bad_claims_and_sequences_are_refused();
    check_who_becomes_the_owner();
  }
  CHECK(seen.size() == static_cast<size_t>(Outcome::TAKEN) + 1);
  std::puts("The player passed, and gave every outcome.");
}
