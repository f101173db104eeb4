#pragma once

// National Instruments' TDMS files.

#include <string>
#include <vector>

#include "station/formats/streams/bytes.hpp"
#include "station/formats/streams/series.hpp"

namespace calstation {

/// One channel of numbers.
struct TdmsChannel {
    std::string group;
    std::string name;
    std::string unit;
    double interval = 0;  ///< s between samples; 0 if the file does not say
    double start = 0;     ///< s: the time of the first sample
    Series values;        ///< scaled as the file says
};

/// What a TDMS file holds.
struct TdmsFile {
    std::vector<TdmsChannel> channels;
    std::vector<std::string> notes;  ///< sentences on whatever was left out
};

/// Reads the file's index, and leaves the values in it.
TdmsFile read_tdms(const Bytes& bytes, std::size_t most_samples);

}  // namespace calstation
