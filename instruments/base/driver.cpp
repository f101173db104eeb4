#include "instruments/base/driver.hpp"

#include "instruments/kinds/bath.hpp"
#include "instruments/kinds/daq.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "instruments/kinds/recorder.hpp"
#include "instruments/kinds/stream.hpp"
#include "instruments/kinds/sound_card.hpp"
#include "instruments/kinds/tester.hpp"
#include "station/core/text.hpp"

namespace calstation {

// Each is defined in its driver's file.
using Factory = std::unique_ptr<Instrument>(const DriverContext&);
Factory make_aksim, make_captured_files, make_infiniivision, make_daq, make_daq_input, make_defined,
    make_exported_files, make_hart_1504, make_hart_bath, make_keithley_2000, make_keysight_33500,
    make_keysight_344xx, make_manual, make_mark_10, make_mega_tester, make_rigol_dg1000z, make_rigol_dm3058,
    make_serial_stream, make_sound_card;

namespace {

struct Kind {
    std::string name;
    bool (*has_interface)(const Instrument& instrument);
    std::string unit;
};

template <typename Interface>
bool is(const Instrument& instrument) {
    return dynamic_cast<const Interface*>(&instrument) != nullptr;
}

const std::vector<Kind>& kinds() {
    static const std::vector<Kind> all = {
        {"bath", is<Bath>},
        {"daq", is<Daq>},
        {"digitiser", is<Digitiser>},
        {"encoder", is<Gauge>, "deg"},
        {"force_gauge", is<Gauge>, "N"},
        {"gauge", is<Gauge>},
        {"generator", is<FunctionGenerator>},
        {"indicator", is<Gauge>, "mm"},
        {"manometer", is<Gauge>, "mmHg"},
        {"multimeter", is<Multimeter>},
        {"recorder", is<Recorder>},
        {"scpi", [](const Instrument&) { return true; }},
        {"sound_card", is<SoundCard>},
        {"stream", is<SerialStream>},
        {"tester", is<Tester>},
        {"thermometer", is<Gauge>, "degC"},
    };
    return all;
}

/// With those that every gauge has.
std::vector<std::string> gauge_keys(std::vector<std::string> own = {}) {
    own.insert(own.end(), {"accuracy", "resolution", "under_test"});
    return own;
}

}  // namespace

const std::vector<Driver>& drivers() {
    // clang-format off
    static const std::vector<Driver> all = {
        {"34401a", "multimeter", make_keysight_344xx, gauge_keys(), "34401A"},
        {"34461a", "multimeter", make_keysight_344xx, gauge_keys(), "34461A"},
        {"keithley-2000", "multimeter", make_keithley_2000, gauge_keys(), "MODEL 2000"},
        {"dm3058", "multimeter", make_rigol_dm3058, gauge_keys(), "DM3058"},
        {"33500", "generator", make_keysight_33500, {"limits"}, "335"},
        {"dg1000z", "generator", make_rigol_dg1000z, {"limits"}, "DG10"},
        {"infiniivision", "digitiser", make_infiniivision, {}, "SO-X"},
        {"captured-files", "digitiser", make_captured_files, {"rate"}, "", false},
        {"sound-card", "sound_card", make_sound_card, {"device", "input", "rate"}, "", false},
        {"hart-bath", "bath", make_hart_bath, gauge_keys({"limits", "safe_setpoint"})},
        {"hart-1504", "thermometer", make_hart_1504, gauge_keys()},
        {"mark-10", "force_gauge", make_mark_10, gauge_keys({"reversed"})},
        {"aksim", "encoder", make_aksim, gauge_keys({"reversed", "flags_active_high"})},
        {"scpi", "scpi", make_defined, {"definition", "read", "limits", "safe_setpoint", "under_test"}},
        {"serial-stream", "stream", make_serial_stream,
         gauge_keys({"columns", "read", "unit", "scale", "rate", "timeout"})},
        {"tester", "tester", make_mega_tester, gauge_keys({"limits"})},
        {"daq", "daq", make_daq, {"limits", "reference"}},
        {"daq-input", "gauge", make_daq_input, gauge_keys({"board", "input", "unit", "scale"}), "", false},
        {"manual", "gauge", make_manual, gauge_keys({"identity", "unit", "limits", "safe_setpoint"}), "", false},
        {"exported-files", "recorder", make_exported_files,
         {"folder", "patience", "rate", "decimal", "columns", "response"}, "", false},
    };
    // clang-format on
    return all;
}

std::vector<std::string> instrument_kinds() {
    return names_of(kinds());
}

std::string unit_of_kind(const std::string& kind) {
    const auto* found = find_named(kinds(), kind);
    return found != nullptr ? found->unit : "";
}

bool is_of_kind(const Instrument& instrument, const std::string& kind) {
    const auto* found = find_named(kinds(), kind);
    return found != nullptr && found->has_interface(instrument) &&
           (found->unit.empty() || dynamic_cast<const Gauge&>(instrument).unit() == found->unit);
}

}  // namespace calstation
