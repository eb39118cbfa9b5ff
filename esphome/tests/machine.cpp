// Preloaded into the firmware, in place of the kernel's I2C bus and clock. devtools/firmware.py is its other end.

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <span>
#include <vector>

static double setting(const char *name) { return std::atof(std::getenv(name)); }

static int connect_to_bus() {
  sockaddr_un address{AF_UNIX, {}};
  std::strncpy(address.sun_path, std::getenv("BUS_SOCKET"), sizeof(address.sun_path) - 1);
  const int bus = socket(AF_UNIX, SOCK_SEQPACKET, 0);
  if (connect(bus, reinterpret_cast<sockaddr *>(&address), sizeof(address)) < 0)
    _exit(EXIT_FAILURE);
  return bus;
}

/// The firmware opens /dev/null as its first bus, and /dev/zero as its second.
static bool is_second_bus(int file) {
  struct stat opened{}, zero{};
  return fstat(file, &opened) == 0 && stat("/dev/zero", &zero) == 0 && opened.st_rdev == zero.st_rdev;
}

/// Send the address, whether to read, the bus and the bytes to write. Back come an errno and the byte that was read.
static int transfer(int file, const i2c_rdwr_ioctl_data &call) {
  static const int BUS = connect_to_bus();
  std::vector<uint8_t> request{static_cast<uint8_t>(call.msgs[0].addr), 0, is_second_bus(file)};
  uint8_t *read_into = nullptr;
  for (const i2c_msg &message : std::span(call.msgs, call.nmsgs)) {
    if (message.flags & I2C_M_RD) {
      request[1] = 1;
      read_into = message.buf;
    } else {
      request.insert(request.end(), message.buf, message.buf + message.len);
    }
  }
  uint8_t answer[2];
  if (write(BUS, request.data(), request.size()) < 0 || read(BUS, answer, sizeof(answer)) != sizeof(answer))
    _exit(EXIT_FAILURE);
  if (read_into != nullptr)
    *read_into = answer[1];
  errno = answer[0];
  return answer[0] == 0 ? 0 : -1;
}

extern "C" int ioctl(int file, unsigned long request, void *argument) {
  if (request == I2C_RDWR)
    return transfer(file, *static_cast<i2c_rdwr_ioctl_data *>(argument));
  return static_cast<int>(syscall(SYS_ioctl, file, request, argument));
}

extern "C" int clock_gettime(clockid_t clock, timespec *time) noexcept {
  static const double PACE = setting("CLOCK_PACE"), AHEAD = setting("CLOCK_AHEAD");
  const auto result = static_cast<int>(syscall(SYS_clock_gettime, clock, time));
  if (clock == CLOCK_MONOTONIC) {
    const double seconds =
        (static_cast<double>(time->tv_sec) + static_cast<double>(time->tv_nsec) / 1e9) * PACE + AHEAD;
    time->tv_sec = static_cast<time_t>(seconds);
    time->tv_nsec = static_cast<long>((seconds - static_cast<double>(time->tv_sec)) * 1e9);
  }
  return result;
}
