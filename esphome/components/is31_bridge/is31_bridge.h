#pragma once

#include "esphome/components/api/user_services.h"
#include "esphome/components/i2c/i2c_bus.h"
#include "esphome/core/component.h"
#include "esphome/core/hal.h"
#include "player.h"

namespace esphome::is31_bridge {

/// Puts a Player on an I2C bus, behind the API action "is31_bridge".
class IS31Bridge final : public Component, public api::UserServiceDynamic<StringRef>, public Hardware {
 public:
  explicit IS31Bridge(i2c::I2CBus *bus) : UserServiceDynamic("is31_bridge", {"message"}), bus_(bus) {}

  void allow(uint8_t address) { this->player_.allow(address); }

  void setup() override;
  void dump_config() override;
  api::ListEntitiesServicesResponse encode_list_service_response(std::span<char> scratch) override;

  uint32_t now() override { return millis(); }
  Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) override;

 protected:
  void execute(uint32_t call_id, bool return_response, StringRef message) override;
  void play_();

  i2c::I2CBus *bus_;
  Player player_{this};
};

}  // namespace esphome::is31_bridge
