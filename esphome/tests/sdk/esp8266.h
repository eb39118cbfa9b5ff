#pragma once

// Stands in for the ESP8266's Arduino core in scripts/cross-compile. It declares just what ESPHome's headers use, and
// defines no function.

#include <cstdarg>
#include <cstddef>
#include <cstdint>
#include <sys/types.h>

#define IRAM_ATTR
#define F_CPU 80000000

// Texts in flash memory. Other constants take up RAM on this processor.
#define ICACHE_RODATA_ATTR __attribute__((section(".irom.text")))
#define PGM_P const char *
#define PSTR(text)                                            \
  (__extension__({                                            \
    static const char IN_FLASH[] ICACHE_RODATA_ATTR = (text); \
    &IN_FLASH[0];                                             \
  }))
#define F(text) (reinterpret_cast<const __FlashStringHelper *>(PSTR(text)))
class __FlashStringHelper;
uint8_t pgm_read_byte(const void *);
uint16_t pgm_read_word(const void *);
const void *pgm_read_ptr(const void *);
int memcmp_P(const void *, const void *, size_t);
void *memcpy_P(void *, const void *, size_t);
int strcmp_P(const char *, PGM_P);
size_t strlen_P(PGM_P);
size_t strnlen_P(PGM_P, size_t);
char *strncpy_P(char *, PGM_P, size_t);
int vsnprintf_P(char *, size_t, PGM_P, va_list);

// The system
struct EspClass {
  uint32_t getFreeHeap();
  uint32_t getMaxFreeBlockSize();
};
extern EspClass ESP;
struct Stream {
  size_t write(const char *, size_t);
};
uint32_t esp_get_cycle_count();
void esp_schedule();
void esp_delay(uint32_t, bool (*)());

// lwIP
using err_t = int8_t;
struct ip_addr_t;
struct in_addr {
  uint32_t s_addr;
};
