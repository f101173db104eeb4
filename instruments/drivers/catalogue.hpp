#pragma once

#include <memory>
#include <string>
#include <vector>

#include "instruments/drivers/instrument.hpp"

namespace calstation {

struct Driver {
    std::string name;  ///< as a fixture gives it
    std::string kind;  ///< as a procedure needs it
    std::unique_ptr<Instrument> (*make)(const Station& station);
    std::vector<std::string> keys;  ///< of its own in a fixture
    bool has_port = true;
};

const std::vector<Driver>& drivers();
std::vector<std::string> instrument_kinds();

}  // namespace calstation
