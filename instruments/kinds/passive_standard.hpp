#pragma once

// The kind `standard`: gauge blocks, weights, resistors, and whatever else only has a value.

#include "instruments/kinds/kind.hpp"
#include "instruments/kinds/stated_error.hpp"

namespace calstation {

/// A set of pieces whose values are those of its certificate in the register.
class PassiveStandard : public Instrument {
public:
    explicit PassiveStandard(const DriverContext& context) : context_(context), error_(context) {}

    /// The true value of the piece that is marked so. Refuses one that the certificate does not list.
    Uncertain value_of(double nominal, const std::string& unit);

protected:
    const DriverContext& context() const { return context_; }

private:
    DriverContext context_;
    StatedError error_;
};

InstrumentKind passive_standard_kind();

}  // namespace calstation
