#pragma once

#include <string>

#include "instruments/base/instrument.hpp"
#include "instruments/protocols/dialogue.hpp"

namespace calstation {

/// The command language that Fluke/Hart baths and thermometers share, which is not SCPI.
class HartDialogue final : public Dialogue {
public:
    /// Which of the two is expected at the address.
    enum class Model { bath, thermometer };

    /// A reply, in °C whatever the instrument shows.
    struct Temperature {
        double celsius;
        double resolution;
    };

    explicit HartDialogue(const DriverContext& context);

    /// Opens the link, and refuses the other model.
    Identity connect(Model expected);

    /// Asks for a temperature, whose reply begins with `label`.
    Temperature temperature(const std::string& question, const std::string& label);
};

}  // namespace calstation
