#pragma once

#include "instruments/kinds/gauge.hpp"

namespace calstation {

/// What an instrument that a TOML file defines can do besides reading.
class Adjustable {
public:
    virtual ~Adjustable() = default;

    /// Makes it the reading that `read` gives.
    virtual void select(const std::string& reading) = 0;
    /// A number within the setting's range, or one of its choices.
    virtual void adjust(const std::string& setting, const Value& value) = 0;
};

}  // namespace calstation
