// The player as a library, through which tests/bridge_rig.py runs it without ESPHome.

#include <algorithm>
#include <deque>
#include <vector>

#include "../components/is31_bridge/player.h"

using namespace esphome::is31_bridge;

using Transfer = uint8_t (*)(uint8_t address, const uint8_t *write, size_t size, uint8_t *read);

struct CallbackBus final : Bus {
  Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) override {
    uint8_t *read_into = read.empty() ? nullptr : read.data();
    return static_cast<Outcome>(this->callback(address, write.data(), write.size(), read_into));
  }

  Transfer callback{};
};

struct Device final : Clock {
  uint32_t now() override { return this->time; }

  uint32_t time{};
  std::deque<CallbackBus> buses;
  std::vector<Slot> slots;
  Player player{this};
};

extern "C" {

Device *boot(uint32_t time, size_t slot_count) {
  auto *device = new Device();
  device->time = time;
  device->slots.resize(slot_count + SPARE_SLOTS);
  device->player.start(device->slots);
  return device;
}

void add_bus(Device *device, Transfer callback, const char *addresses) {
  CallbackBus &bus = device->buses.emplace_back();
  bus.callback = callback;
  for (const char address : std::string_view(addresses))
    bus.allow(static_cast<uint8_t>(address));
  device->player.add_bus(&bus);
}

void handle(Device *device, size_t bus, uint32_t time, const char *message, char *answer) {
  device->time = time;
  std::ranges::copy(device->player.handle(device->buses[bus], message).text(), answer);
}

/// Return the ms until more is due, or -1.
int play(Device *device, uint32_t time) {
  device->time = time;
  const auto wait = device->player.play();
  return wait ? static_cast<int>(*wait) : -1;
}
}
