#pragma once

#include "instruments/drivers/bursts/burst_values.hpp"
#include "instruments/protocols/dialogue.hpp"

namespace calstation {

/// Asks for one sample. An overload counts even in a reply that is discarded: asking again until the reply is
/// clean would filter the overloads out. Also takes a line that `reply.fits`, and gives it to `refuse`.
inline double query_sample(Dialogue& dialogue, std::string_view question, Dialogue::Reply reply,
                           const SampleParser& parse,
                           const std::function<void(const std::string&)>& refuse = {}) {
    std::optional<double> overload;
    reply.fits = [&, is_to_refuse = reply.fits](const std::string& line) {
        const auto found = overload_in_line(line, parse);
        if (found) overload = found;
        return found || parse(line) || (is_to_refuse && is_to_refuse(line));
    };
    const auto answer = dialogue.query(question, reply);
    if (overload) return *overload;
    const auto value = parse(answer);
    if (!value) refuse(answer);
    return value.value();
}

}  // namespace calstation
