#include "is31_bridge.h"

#include "esphome/components/api/api_server.h"
#include "esphome/core/hal.h"
#include "esphome/core/helpers.h"
#include "esphome/core/log.h"

namespace esphome::is31_bridge {

static const char *const TAG = "is31_bridge";

// A slot takes 60 bytes. A fade or an effect needs 60 frames a second, and most frames fit into one slot.
#ifdef USE_ESP8266
static constexpr size_t SLOT_COUNT = 240 + SPARE_SLOTS;
#else
static constexpr size_t SLOT_COUNT = 720 + SPARE_SLOTS;
#endif

struct DeviceClock final : Clock {
  uint32_t now() override { return millis(); }
};

// What all buses share. The bridge that is set up first allocates the slots, and its timer serves every bus.
// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables)
static DeviceClock device_clock;
static Player player{&device_clock};
static IS31Bridge *first_bridge = nullptr;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

void IS31Bridge::setup() {
  if (first_bridge == nullptr) {
    Slot *slots = RAMAllocator<Slot>().allocate(SLOT_COUNT);
    if (slots == nullptr) {
      this->mark_failed(LOG_STR("Out of memory"));
      return;
    }
    player.start(std::span(slots, SLOT_COUNT));
    first_bridge = this;
  }
  player.add_bus(this);
  api::global_api_server->register_user_service(this);
}

void IS31Bridge::dump_config() {
  ESP_LOGCONFIG(TAG,
                "IS31 bridge:\n"
                "  Action: %s\n"
                "  Protocol: version %u, revision %u\n"
                "  Slots for the frames of all buses: %u",
                this->name_.c_str(), unsigned{PROTOCOL_VERSION}, unsigned{PROTOCOL_REVISION}, unsigned{SLOT_COUNT});
  for (uint8_t address = 0; address < 0x80; address++) {
    if (this->allows(address)) {
      ESP_LOGCONFIG(TAG, "  Address: 0x%02X", address);
    }
  }
}

api::ListEntitiesServicesResponse IS31Bridge::encode_list_service_response(std::span<char> scratch) {
  auto response = UserServiceDynamic::encode_list_service_response(scratch);
  response.supports_response = api::enums::SUPPORTS_RESPONSE_STATUS;
  return response;
}

void IS31Bridge::execute(uint32_t call_id, bool /*return_response*/, StringRef message) {
  const Answer answer = player.handle(*this, std::string_view(message.c_str(), message.size()));
  if (call_id != 0) {
    // The text of a status is the one way to answer that needs no JSON library.
    const auto text = answer.text();
    api::global_api_server->send_action_response(call_id, answer.succeeded(), StringRef(text.data(), text.size()));
    api::global_api_server->unregister_active_action_call(call_id);
  }
  first_bridge->play_soon_();
}

// Frames are played from the scheduler, because loop() runs only every 16 ms. When the main loop works out how long to
// sleep, it overlooks two kinds of timeout: one that was set from a loop(), and one that its own callback has set
// again. So the timeout is always set from a deferred call, which has another name.
void IS31Bridge::play_soon_() {
  this->defer("play", [this]() {
    if (const auto wait = player.play())
      this->set_timeout("wait", *wait, [this]() { this->play_soon_(); });
  });
}

Outcome IS31Bridge::transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) {
  [[maybe_unused]] const uint32_t started = millis();
  switch (this->bus_->write_readv(address, write.data(), write.size(), read.data(), read.size())) {
    case i2c::ERROR_OK:
      return Outcome::DONE;
    case i2c::ERROR_NOT_ACKNOWLEDGED:
#ifdef USE_ESP32
      // ESP-IDF 5 has one code for this and for a timeout, which ESPHome sets to 100 ms. A timeout in the hardware can
      // also come at once. It then counts as no answer, whose message names a stuck bus too.
      if (millis() - started >= 90)
        return Outcome::BUS_STUCK;
#endif
      return Outcome::NO_ANSWER;
    case i2c::ERROR_TIMEOUT:
#if defined(USE_ARDUINO) && !defined(USE_ESP32)
      return Outcome::NO_ANSWER;  // that is how Arduino's bus reports a read that was not acknowledged
#else
      return Outcome::BUS_STUCK;
#endif
    default:
      return Outcome::BUS_ERROR;
  }
}

}  // namespace esphome::is31_bridge
