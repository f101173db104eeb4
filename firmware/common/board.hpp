#pragma once

// Time, sleep and the watchdog of an Arduino Mega 2560.

#include <stdint.h>

namespace board {

/// Starts the millisecond timer and the watchdog. Interrupts stay off.
void start();

bool was_reset_by_watchdog();

/// Wraps after 65 s: use differences only.
uint16_t milliseconds();

void feed_watchdog();
/// For the next second, feeding it does nothing.
void starve_watchdog();

/// Set by an interrupt that leaves work for the main loop.
extern volatile bool work_waiting;

/// Sleeps until there is work, a millisecond at most.
void sleep();

/// Sets a UART to 115200 baud; the caller enables its two directions.
void set_baud(volatile uint8_t& status_register, volatile uint8_t& rate_high, volatile uint8_t& rate_low);

}  // namespace board
