#pragma once

// Decides which Home Assistant may use this device. The Player asks before each message.
//
// A claim is the part of a message that says who sends it. A session is one run of a Home Assistant. A home is a Home
// Assistant together with its restored backups.
//
// The owner is whoever sent the last message that was taken. Another claim is allowed in these cases:
// - Its user has chosen to take the device over.
// - It comes from the owner's next session, after a clean restart.
// - The owner is only on standby for another Home Assistant, and the claim is not.
// - The owner has been silent for LEASE_MS, and the claim has the owner's home. That is how a Home Assistant gets its
//   device back after a crash or a move.
//
// Release 0.3.0 sends no claims. All its messages count as one anonymous session, which fits every home.
// This prevents accidents, but it is no security: that is the job of the API's key.

#include <cstdint>
#include <optional>

namespace esphome::is31_bridge {

static constexpr uint32_t LEASE_MS = 12000;  // for which a silent owner keeps the device

enum class ClaimMode : uint8_t {
  USE,
  STANDBY,  // the sender knows of another owner, and uses the device only while that one is away
  TAKE_OVER,
  RELEASE,  // the sender has no chips here any more
};

struct Claim {
  ClaimMode mode{ClaimMode::USE};
  uint32_t session{0};           // new at each start of Home Assistant; 0 is the anonymous session
  uint32_t previous_session{0};  // 0 unless that session stopped cleanly
  uint32_t home{0};              // the same in a Home Assistant and in its restored backups

  bool is_anonymous() const { return this->session == 0; }
};

class Ownership {
 public:
  void start(uint32_t now) { this->heard_at_ = now; }

  bool allows(const Claim &claim, uint32_t now) const {
    const bool lease_expired = now - this->heard_at_ > LEASE_MS;
    const bool is_standby = claim.mode == ClaimMode::STANDBY;
    if (!this->owner_)
      return lease_expired || !is_standby;  // after a boot, a standby lets the real owner come first
    const Claim &owner = *this->owner_;
    if (this->is_owner_(claim) || claim.mode == ClaimMode::TAKE_OVER)
      return true;
    if (owner.mode == ClaimMode::STANDBY && !is_standby)
      return true;
    return lease_expired && (owner.home == claim.home || owner.is_anonymous() || claim.is_anonymous());
  }

  /// Make the sender of a claim the owner, or renew the owner's lease.
  void grant(Claim claim, uint32_t now) {
    if (claim.is_anonymous() && this->owner_) {
      // Release 0.3.0 cannot say whether it is on standby. If it follows a standby, it counts as the real owner. If it
      // follows a real owner, it counts as a standby.
      const bool owner_is_standby = this->owner_->mode == ClaimMode::STANDBY;
      const bool is_standby = this->owner_->is_anonymous() ? owner_is_standby : !owner_is_standby;
      claim.mode = is_standby ? ClaimMode::STANDBY : ClaimMode::USE;
    }
    this->owner_ = claim;
    this->heard_at_ = now;
  }

  void release(const Claim &claim) {
    if (this->is_owner_(claim))
      this->owner_.reset();
  }

 protected:
  bool is_owner_(const Claim &claim) const {
    if (!this->owner_)
      return false;
    const Claim &owner = *this->owner_;
    return owner.session == claim.session || (!owner.is_anonymous() && owner.session == claim.previous_session);
  }

  std::optional<Claim> owner_;
  uint32_t heard_at_{0};
};

}  // namespace esphome::is31_bridge
