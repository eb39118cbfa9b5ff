// Feeds the player seeded random messages. scripts/test-bridge runs it under the sanitizers.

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

static constexpr size_t CAPACITY = 40;
static constexpr uint8_t ALLOWED[] = {0x34, 0x54, 0x6C};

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

struct Device final : Hardware {
  Device() {
    this->player.set_storage(this->frames);
    for (const uint8_t address : ALLOWED)
      this->player.allow(address);
  }
  uint32_t now() override { return static_cast<uint32_t>(this->time); }
  Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) override {
    CHECK(address == ALLOWED[0] || address == ALLOWED[1] || address == ALLOWED[2]);
    CHECK(!write.empty() || !read.empty());
    std::string &log = this->written[address] += hex(write.size());
    for (const uint8_t byte : write)
      log += hex(byte);
    return this->flaky && below(4) == 0 ? static_cast<Outcome>(2 + below(3)) : Outcome::DONE;
  }
  /// Hand over a message in memory of exactly its size, so that reading past it is caught.
  Outcome handle(const std::string &message) {
    const std::vector<char> exact(message.begin(), message.end());
    const Outcome outcome = this->player.handle(std::string_view(exact.data(), exact.size())).outcome;
    seen[outcome]++;
    return outcome;
  }

  uint64_t time{0xFFFFFFFF - below(20000)};  // it soon wraps
  bool flaky{false};
  std::map<uint8_t, std::string> written;
  std::vector<Frame> frames = std::vector<Frame>(CAPACITY);
  Player player{this};
};

struct Planned {
  uint64_t due;
  std::string writes;

  static Planned random(uint64_t due) {
    std::string writes;
    for (size_t left = 2 + below(MAX_FRAME_SIZE - 1); left >= 2;) {
      const size_t length = 1 + below(left - 1);
      writes += hex(length);
      for (size_t i = 0; i < length; i++)
        writes += hex(below(256));
      left -= 1 + length;
    }
    return {due, writes};
  }
  std::string text() const { return hex(this->due, 4) + hex(this->writes.size() / 2) + this->writes; }
};

struct Batch {
  explicit Batch(uint64_t now) : due(now - 50) {
    for (size_t count = below(16); count > 0; count--)
      this->frames.push_back(Planned::random(this->due += below(60)));
    this->rest = below(3) == 0 ? Planned{} : Planned::random(this->due + below(500));
    this->text = "01" + hex(this->replace ? 2 : 3) + hex(this->address) + hex(now + 1 + below(4000), 4);
    this->text += this->rest.text();
    for (const Planned &frame : this->frames)
      this->text += frame.text();
  }

  uint64_t due;
  uint8_t address{ALLOWED[below(3)]};
  bool replace{below(4) == 0};
  std::deque<Planned> frames;
  Planned rest;
  std::string text;
};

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
    case 3:
      return {text + hex(now, 4) + "36" + "35" + std::string(2 * 0x35, '0'), Outcome::MALFORMED};
    case 4:
      return {text.replace(0, 2, hex(2 + below(254))), Outcome::OTHER_VERSION};
    case 5:
      return {text.replace(4, 2, hex(below(0x34))), Outcome::FORBIDDEN};
    case 6:
      return {text.replace(6, 8, hex(now - below(100000), 4)), Outcome::UNTIMELY};
    default:
      return {text + Planned::random(now + 10001 + below(100000)).text(), Outcome::UNTIMELY};
  }
}

/// The player writes exactly what plain lists on a clock without a wrap say, whatever it refuses in between.
static void compare_with_model() {
  Device device;
  std::map<uint8_t, std::deque<Planned>> queues;
  std::map<uint8_t, Planned> rests;
  const auto check_played = [&]() {
    for (const uint8_t address : ALLOWED) {
      std::string expected;
      for (auto &queue = queues[address]; !queue.empty() && queue.front().due <= device.time; queue.pop_front())
        expected = queue.front().writes;
      if (Planned &rest = rests[address]; queues[address].empty() && !rest.writes.empty() && rest.due <= device.time)
        expected = std::exchange(rest, {}).writes;
      CHECK(std::exchange(device.written[address], "") == expected);
    }
  };
  for (int step = 0; step < 600; step++) {
    device.time += below(step % 50 == 0 ? 2000 : 60);
    device.player.play();
    check_played();

    const Batch batch(device.time);
    auto &queue = queues[batch.address];
    size_t held = batch.frames.size() - (batch.replace ? queue.size() : 0);
    for (const auto &[address, each] : queues)
      held += each.size();
    if (below(3) == 0) {
      const auto [text, reason] = spoiled(batch.text, device.time);
      CHECK(device.handle(text) == reason);
    } else if (held > CAPACITY) {
      CHECK(device.handle(batch.text) == Outcome::FULL);
    } else {
      CHECK(device.handle(batch.text) == Outcome::DONE);
      if (batch.replace)
        queue.clear();
      queue.insert(queue.end(), batch.frames.begin(), batch.frames.end());
      rests[batch.address] = batch.rest;
    }
    check_played();
  }
}

/// On a failing bus, with bytes changed at random, nothing refused is written and no memory is lost.
static void mutate_at_random() {
  Device device;
  device.flaky = true;
  for (int step = 0; step < 600; step++) {
    device.time += below(60);
    device.player.play();
    device.written.clear();
    std::string text = Batch(device.time).text;
    if (below(3) == 0)
      text.replace(2, 2, hex(below(2))).replace(14, 2, hex(below(3))).resize(2 * below(70), '0');
    for (size_t changes = below(3); changes > 0 && !text.empty(); changes--)
      text[below(text.size())] = below(8) == 0 ? static_cast<char>(below(256)) : hex(below(16))[1];
    CHECK(device.handle(text) < Outcome::OTHER_VERSION || device.written.empty());
  }
  device.flaky = false;
  for (const uint8_t address : ALLOWED)
    CHECK(device.handle("0102" + hex(address) + hex(device.time + 1, 4) + Planned{}.text()) == Outcome::DONE);
  CHECK(!device.player.play());
  std::string all = "010254" + hex(device.time + 1, 4) + Planned{}.text();
  for (size_t i = 0; i < CAPACITY; i++)
    all += Planned::random(device.time + 7).text();
  CHECK(device.handle(all) == Outcome::DONE);
  CHECK(device.player.play() == 7u);
}

int main() {
  for (seed = 1; seed <= 50; seed++) {
    generator.seed(seed);
    compare_with_model();
    mutate_at_random();
  }
  CHECK(seen.size() == static_cast<size_t>(Outcome::FULL) + 1);
  std::puts("The player passed, and gave every outcome.");
}
