#pragma once

// The walk through a TDMS file's segments. Each is a lead-in, metadata if any changed, and chunks of raw
// data. The source is NI's "TDMS File Format Internal Structure".

#include <deque>

#include "station/formats/tdms/object.hpp"

namespace calstation {

/// What the headers of all segments add up to.
struct TdmsIndex {
    std::deque<TdmsObject> objects;
    std::vector<std::string> notes;
};

TdmsIndex index_tdms(const Bytes& bytes, std::size_t most_samples);

}  // namespace calstation
