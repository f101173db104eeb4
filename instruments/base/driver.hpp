#pragma once

#include <memory>
#include <string>
#include <vector>

#include "instruments/base/instrument.hpp"

namespace calstation {

struct Driver {
    std::string name;  ///< as a fixture gives it
    std::string kind;  ///< as a procedure needs it; a "gauge" also fills any kind that has its unit
    std::unique_ptr<Instrument> (*make)(const DriverContext& context);
    std::vector<std::string> keys;  ///< of its own in a fixture
    std::string model;              ///< part of its reply to *IDN?, by which `scan` knows it
    bool has_port = true;
};

const std::vector<Driver>& drivers();

std::vector<std::string> instrument_kinds();
/// Of a kind of gauge that reads one quantity; otherwise empty.
std::string unit_of_kind(const std::string& kind);
bool is_of_kind(const Instrument& instrument, const std::string& kind);

}  // namespace calstation
