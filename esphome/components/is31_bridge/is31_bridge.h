#pragma once

#include "esphome/components/api/user_services.h"
#include "esphome/components/i2c/i2c_bus.h"
#include "esphome/core/component.h"
#include "player.h"

namespace esphome::is31_bridge {

/// Connects one I2C bus to the device's Player, behind an API action such as "is31_bridge" or "is31_bridge_left".
class IS31Bridge final : public Component, public api::UserServiceDynamic<StringRef>, public Bus {
 public:
  IS31Bridge(i2c::I2CBus *bus, const char *action) : UserServiceDynamic(action, {"message"}), bus_(bus) {}

  void setup() override;
  void dump_config() override;
  api::ListEntitiesServicesResponse encode_list_service_response(std::span<char> scratch) override;

  Outcome transfer(uint8_t address, std::span<const uint8_t> write, std::span<uint8_t> read) override;

 protected:
  void execute(uint32_t call_id, bool return_response, StringRef message) override;
  void play_soon_();

  i2c::I2CBus *bus_;
};

}  // namespace esphome::is31_bridge
