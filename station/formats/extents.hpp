#pragma once

// The figures of a file's tracks, from one pass over it.

#include "station/formats/signal_file.hpp"

namespace calstation {

/// Of one track. Neither a missing value nor an overload counts as a reading.
struct Extent {
    double low = 0;  ///< 0 if there is no reading
    double high = 0;
    long double sum = 0;
    std::size_t readings = 0;
    std::size_t missing = 0;
    std::size_t overloads = 0;
    std::size_t first_missing = 0;  ///< its index
    std::size_t first_overload = 0;
};

/// Gives `take` the next piece of each track in turn, so that the file is gone through once.
void read_side_by_side(
    const std::vector<Track>& tracks, const FileProgress& progress,
    const std::function<void(std::size_t track, std::size_t first, std::span<const double>)>& take);

std::vector<Extent> extents_of(const std::vector<Track>& tracks, const FileProgress& progress = {});

/// The same, for a format that can mark no overload, and perhaps no missing value. Either is an error.
std::vector<Extent> extents_to_write(const SignalFile& file, std::string_view format, bool marks_missing,
                                     const FileProgress& progress);

/// "at 1.5 s" by the file's own times, or "at sample 3" if the track has none.
std::string moment_of(const SignalFile& file, const Track& track, std::size_t index);

}  // namespace calstation
