#pragma once

// Stands in for ESP-IDF in scripts/cross-compile. It declares just what ESPHome's headers use, and defines no function.

#include <cstddef>
#include <cstdint>
#include <sys/types.h>

#define IRAM_ATTR
#define CONFIG_ESP_TASK_WDT_TIMEOUT_S 5
#define configTASK_NOTIFICATION_ARRAY_ENTRIES 2

// The system and the heap
enum : uint32_t { MALLOC_CAP_8BIT = 1 << 2, MALLOC_CAP_SPIRAM = 1 << 10, MALLOC_CAP_INTERNAL = 1 << 11 };
using uart_port_t = int;
[[noreturn]] void esp_system_abort(const char *);
int esp_task_wdt_reset();
uint32_t esp_cpu_get_cycle_count();
size_t heap_caps_get_free_size(uint32_t);
size_t heap_caps_get_largest_free_block(uint32_t);
void *heap_caps_malloc(size_t, uint32_t);
void *heap_caps_malloc_prefer(size_t, size_t, ...);
void *heap_caps_realloc_prefer(void *, size_t, size_t, ...);

// FreeRTOS
using BaseType_t = int;
using TickType_t = uint32_t;
using TaskHandle_t = void *;
using SemaphoreHandle_t = void *;
using RingbufHandle_t = void *;
struct StaticRingbuffer_t {};
enum : BaseType_t { pdFALSE, pdTRUE };
enum : TickType_t { portTICK_PERIOD_MS = 1, portMAX_DELAY = UINT32_MAX };
TickType_t pdMS_TO_TICKS(uint32_t);
SemaphoreHandle_t xSemaphoreCreateMutex();
BaseType_t xSemaphoreTake(SemaphoreHandle_t, TickType_t);
BaseType_t xSemaphoreGive(SemaphoreHandle_t);
BaseType_t xPortInIsrContext();
void vPortYield();
void portYIELD_FROM_ISR(BaseType_t);
void vTaskDelay(TickType_t);
BaseType_t xTaskNotifyGiveIndexed(TaskHandle_t, unsigned);
void vTaskNotifyGiveIndexedFromISR(TaskHandle_t, unsigned, BaseType_t *);
uint32_t ulTaskNotifyTakeIndexed(unsigned, BaseType_t, TickType_t);
TaskHandle_t xTaskGetCurrentTaskHandle();
char *pcTaskGetName(TaskHandle_t);
int pthread_key_create(pthread_key_t *, void (*)(void *));
int pthread_setspecific(pthread_key_t, const void *);
void *pthread_getspecific(pthread_key_t);

// lwIP's sockets
using socklen_t = uint32_t;
struct sockaddr;
struct iovec {
  void *iov_base;
  size_t iov_len;
};
enum { AF_INET = 2, SHUT_RDWR = 2, IPPROTO_TCP = 6, TCP_NODELAY = 1 };
int accept(int, sockaddr *, socklen_t *);
int bind(int, const sockaddr *, socklen_t);
int connect(int, const sockaddr *, socklen_t);
int listen(int, int);
int shutdown(int, int);
int getpeername(int, sockaddr *, socklen_t *);
int getsockname(int, sockaddr *, socklen_t *);
int getsockopt(int, int, int, void *, socklen_t *);
int setsockopt(int, int, int, const void *, socklen_t);
ssize_t recvfrom(int, void *, size_t, int, sockaddr *, socklen_t *);
ssize_t send(int, const void *, size_t, int);
ssize_t sendto(int, const void *, size_t, int, const sockaddr *, socklen_t);
ssize_t lwip_read(int, void *, size_t);
ssize_t lwip_readv(int, const iovec *, int);
ssize_t lwip_write(int, const void *, size_t);
ssize_t lwip_writev(int, const iovec *, int);
