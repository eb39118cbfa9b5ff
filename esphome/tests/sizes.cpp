// Arrays as large as what the component allocates. scripts/cross-compile prints their sizes.

#include "../components/is31_bridge/is31_bridge.cpp"

using namespace esphome::is31_bridge;

char all_slots[SLOT_COUNT * sizeof(Slot)];
char one_bus[sizeof(IS31Bridge)];
