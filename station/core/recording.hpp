#pragma once

// A sampled signal in memory, whether it came from a file, a generator or an instrument.

#include <string>
#include <vector>

namespace calstation {

/// The samples of one quantity.
struct Channel {
    std::string name;
    std::string unit;
    std::vector<double> values;
};

/// Channels of equal length, sampled together at an even rate.
struct Recording {
    double rate = 0;   ///< Hz
    double start = 0;  ///< s: the time of the first sample
    std::vector<Channel> channels;
    std::string source;  ///< for messages: the file or generator that it came from

    std::size_t size() const { return channels.empty() ? 0 : channels.front().values.size(); }
    double duration() const { return static_cast<double>(size()) / rate; }
};

}  // namespace calstation
