// A standard with no port and no settings. All that is known of it is in the register.

#include "instruments/base/driver.hpp"
#include "instruments/base/instrument_setup.hpp"
#include "instruments/kinds/passive_standard.hpp"

namespace calstation {
namespace {

/// It has nothing to connect, and can do no harm.
class RegisteredPieces final : public PassiveStandard {
public:
    explicit RegisteredPieces(const DriverContext& context) : PassiveStandard(context) {
        context.setup.settings.require("standard");
    }

    Identity connect() override { return {context().setup.settings.text("standard", "") + ", passive"}; }
    void make_safe() override {}
};

const Registered<Driver> passive_driver(
    {.name = "passive", .kind = "standard", .make = make_driver<RegisteredPieces>, .has_port = false});

}  // namespace
}  // namespace calstation
