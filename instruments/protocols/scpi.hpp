#pragma once

#include "instruments/base/instrument.hpp"
#include "instruments/protocols/dialogue.hpp"

namespace calstation {

/// A conversation in SCPI, over any link. The error queue is read after every command and every reply.
class Scpi final : public Dialogue {
public:
    Scpi(const DriverContext& context, SerialSettings serial, const std::string& ending = "\n",
         bool has_error_queue = true);

    /// Opens the link and returns the identity, which must name `model`. Empties the error queue.
    Identity connect(std::string_view model);

    /// Writes once, then refuses to go on if the instrument has queued an error.
    void command(std::string_view command);
    /// Overload and no-reading values come back as they are, for the verdict rules to see.
    double query_number(std::string_view question, double timeout = usual_timeout);

private:
    std::string fence(std::vector<std::string>& lines, double timeout) override;
    std::string after_catching_up() override;
    std::optional<std::string> read_error_queue(std::vector<std::string>& lines, double timeout);

    bool has_error_queue_;
};

}  // namespace calstation
