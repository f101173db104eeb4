#include "instruments/drivers/catalogue.hpp"

#include <set>

namespace calstation {

// Each is defined in its driver's file.
using Factory = std::unique_ptr<Instrument>(const Station&);
Factory make_keysight_344xx, make_mega_tester, make_exported_files;

const std::vector<Driver>& drivers() {
    static const std::vector<Driver> all = {
        {"34401a", "multimeter", make_keysight_344xx},
        {"34461a", "multimeter", make_keysight_344xx},
        {"tester", "tester", make_mega_tester, {"limits"}},
        {"exported-files",
         "recorder",
         make_exported_files,
         {"folder", "patience", "rate", "decimal", "columns", "response"},
         false},
    };
    return all;
}

std::vector<std::string> instrument_kinds() {
    std::set<std::string> kinds;
    for (const auto& driver : drivers()) kinds.insert(driver.kind);
    return {kinds.begin(), kinds.end()};
}

}  // namespace calstation
