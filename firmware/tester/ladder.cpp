#include "firmware/tester/ladder.hpp"

#include <avr/eeprom.h>
#include <stddef.h>
#include <string.h>

#include "firmware/common/board.hpp"
#include "firmware/common/frame.hpp"

using wire::tester::LadderCalibration;
using wire::tester::Stored;
using wire::tester::Switches;

namespace ladder {
namespace {

constexpr uint8_t format_version = 1;
constexpr uint8_t blank = 0xFF;
constexpr uint16_t slot_spacing = 128;
constexpr uint8_t switches_slot = 2;  // one byte, after the two copies of the calibration

/// One copy of the calibration in EEPROM.
/// There are two, written in turn, so that a power cut in mid-write leaves the older one whole.
/// `format` is blanked first and set last: a slot that has it and fails its CRC has decayed.
struct __attribute__((packed)) Slot {
    uint8_t format;
    uint8_t generation;
    LadderCalibration calibration;
    uint16_t crc;

    uint16_t computed_crc() const { return wire::crc_of(this, offsetof(Slot, crc)); }
    bool is_sound() const { return format == format_version && crc == computed_crc(); }
};

uint8_t* address_of(uint8_t index) {
    return reinterpret_cast<uint8_t*>(index * slot_spacing);  // NOLINT(performance-no-int-to-ptr)
}

Slot read_slot(uint8_t index) {
    Slot slot;
    eeprom_read_block(&slot, address_of(index), sizeof slot);
    return slot;
}

uint8_t newest(const Slot* slots) {
    if (!slots[0].is_sound() || !slots[1].is_sound()) return slots[1].is_sound() ? 1 : 0;
    return static_cast<uint8_t>(slots[1].generation - slots[0].generation) == 1 ? 1 : 0;
}

}  // namespace

void start() {
    // A chip whose JTAG fuse is set keeps PF4 to PF7 for that, unless JTD is written twice in four cycles.
    MCUCR = _BV(JTD);
    MCUCR = _BV(JTD);
    // The full resistance is the harmless one for whatever is connected.
    write(switches() == Switches::close_on_high ? 0 : 0xFFFF);
    DDRF = 0xFF;
    DDRK = 0xFF;
}

LadderCalibration load() {
    const Slot slots[] = {read_slot(0), read_slot(1)};
    // The decayed slot may be the newer one, so the other cannot stand in for it.
    for (const Slot& slot : slots) {
        if (slot.format != blank && !slot.is_sound()) return {Stored::damaged, 0, {}};
    }
    const Slot& slot = slots[newest(slots)];
    return slot.is_sound() ? slot.calibration : LadderCalibration{Stored::nothing, 0, {}};
}

bool save(const LadderCalibration& calibration) {
    const Slot slots[] = {read_slot(0), read_slot(1)};
    const uint8_t older = newest(slots);
    Slot slot{format_version, static_cast<uint8_t>(slots[older].generation + 1), calibration, 0};
    slot.crc = slot.computed_crc();

    uint8_t* const address = address_of(1 - older);
    eeprom_update_byte(address, blank);
    for (uint8_t i = sizeof slot; i-- > 0;) {
        eeprom_update_byte(address + i, reinterpret_cast<const uint8_t*>(&slot)[i]);
        board::feed_watchdog();
    }
    if (!slots[older].is_sound()) eeprom_update_byte(address_of(older), blank);

    const LadderCalibration stored = load();
    return memcmp(&stored, &calibration, sizeof stored) == 0;
}

Switches switches() {
    const auto kind = static_cast<Switches>(eeprom_read_byte(address_of(switches_slot)));
    return kind == Switches::open_on_high || kind == Switches::close_on_high ? kind : Switches::unknown;
}

bool save(Switches kind) {
    eeprom_update_byte(address_of(switches_slot), static_cast<uint8_t>(kind));
    return switches() == kind;
}

}  // namespace ladder
