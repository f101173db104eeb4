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

    /// A setting that `command` gives, and `question` reads back as "label: value". Not every model has each,
    /// and one that ignores the question has it unconfirmed.
    Setting setting(const std::string& name, const std::string& command, const std::string& question,
                    const std::string& label, const std::string& wanted);

private:
    /// Empty if it does not tell.
    std::string serial_number();
};

}  // namespace calstation
