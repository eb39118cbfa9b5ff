// The player as a library, through which tests/bridge_rig.py runs it without ESPHome.

#include <algorithm>
#include <vector>

#include "../components/is31_bridge/player.h"

using namespace esphome::is31_bridge;

using Transfer = uint8_t (*)(uint8_t address, const uint8_t *write, size_t size, uint8_t *read);

struct Device final : Hardware {
  uint32_t now() override { return this->time; }
  Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) override {
    return static_cast<Outcome>(this->bus(address, write.data(), write.size(), read.empty() ? nullptr : read.data()));
  }

  Transfer bus{};
  uint32_t time{};
  std::vector<Frame> frames;
  Player player{this};
};

extern "C" {

Device *boot(Transfer bus, size_t frame_count, const char *addresses) {
  auto *device = new Device();
  device->bus = bus;
  device->frames.resize(frame_count);
  device->player.set_storage(device->frames);
  for (const char address : std::string_view(addresses))
    device->player.allow(static_cast<uint8_t>(address));
  return device;
}

void handle(Device *device, uint32_t time, const char *message, char *answer) {
  device->time = time;
  std::ranges::copy(device->player.handle(message).text(), answer);
}

/// Return the ms until more is due, or -1.
int play(Device *device, uint32_t time) {
  device->time = time;
  const auto wait = device->player.play();
  return wait ? static_cast<int>(*wait) : -1;
}
}
