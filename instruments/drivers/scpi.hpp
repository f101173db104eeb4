#pragma once

#include "instruments/drivers/instrument.hpp"

namespace calstation {

/// Lines of text over a port, ended by CR, LF or both.
class LineReader {
public:
    LineReader(const Station& station, Port& port) : station_(station), port_(port) {}

    /// The next line that is not blank, trimmed; nothing if none is complete by `deadline`.
    std::optional<std::string> next(double deadline);

private:
    Station station_;
    Port& port_;
    std::string pending_;
};

/// A conversation in SCPI, over any link.
class Scpi {
public:
    static constexpr double usual_timeout = 3;

    Scpi(const Station& station, SerialSettings serial)
        : station_(station), port_(station, serial), lines_(station, port_) {}

    /// Opens the link and returns the identity, which must name `model`. Empties the error queue.
    Identity connect(std::string_view model);

    bool is_serial() const { return port_.is_serial(); }

    void write(std::string_view command);

    /// Writes, then refuses to go on if the instrument has queued an error.
    void command(std::string_view command);

    std::string query(std::string_view question, double timeout = usual_timeout);

    /// Overload and no-reading values come back as they are, for the verdict rules to see.
    double query_number(std::string_view question, double timeout = usual_timeout);

private:
    void catch_up();
    [[noreturn]] void report_silence(std::string_view question, double timeout) const;

    Station station_;
    Port port_;
    LineReader lines_;
    std::string identity_;

    /// A reply may still be on its way: after a timeout, an abort, or a reply that made no sense.
    bool behind_ = false;
    double owed_timeout_ = 0;
};

}  // namespace calstation
