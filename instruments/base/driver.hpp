#pragma once

// How a driver makes itself known, so that a fixture can name it.

#include <memory>
#include <string>
#include <vector>

#include "instruments/base/instrument.hpp"
#include "station/core/registry.hpp"

namespace calstation {

/// A driver as a fixture names it. Its own file ends with `const Registered<Driver> ...`.
struct Driver {
    std::string name;
    std::string kind;  ///< that it fills; a "gauge" also fills any kind that has its unit
    std::unique_ptr<Instrument> (*make)(const DriverContext& context);  ///< usually `make_driver<Class>`
    std::vector<std::string> keys;  ///< that its table in a fixture may have, beside the common ones
    std::string model;              ///< how the model in its *IDN? begins, for `scan`; "A|B" for either
    bool has_port = true;           ///< whether it needs an `address`
};

template <typename Class>
std::unique_ptr<Instrument> make_driver(const DriverContext& context) {
    return std::make_unique<Class>(context);
}

/// In the order of their names.
inline const std::vector<Driver>& drivers() {
    return Registered<Driver>::all();
}

}  // namespace calstation
