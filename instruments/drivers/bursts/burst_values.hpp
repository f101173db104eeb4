#pragma once

// The samples in the reply to a burst.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "instruments/drivers/bursts/burst_way.hpp"

namespace calstation {

/// Gives the value of one sample in text; nothing if it has another form.
using SampleParser = std::function<std::optional<double>(const std::string& text)>;

/// Nothing unless the line has exactly `count` samples, with commas between them.
std::optional<std::vector<double>> samples_in_line(const std::string& line, std::size_t count,
                                                   const SampleParser& parse);

/// Why `samples_in_line` gives nothing, such as "it has 18".
std::string fault_of_line(const std::string& line, std::size_t count, const SampleParser& parse);

/// An overload or a "no reading" in a line of any form, as a number or as a word such as OVLD.
std::optional<double> overload_in_line(const std::string& line, const SampleParser& parse);

/// Whether a single reading lies further from the mean of a burst than the burst's scatter could explain.
bool contradicts(double single, const std::vector<double>& burst);

/// The bytes that one sample takes in a reply. For text it is the usual "+1.23456789E+00,".
std::size_t bytes_of_sample(BurstWay::Format format);

/// The numbers in a block, whose size is a multiple of `bytes_of_sample`.
std::vector<double> samples_in_block(const std::string& bytes, BurstWay::Format format,
                                     bool is_little_endian);

/// False for a size that no instrument gives, as most numbers have whose bytes are out of place. An overload
/// and a NaN could be meant.
bool could_be_sample(double value);

/// How many powers of two lie between the size of `reference` and that of each value, in sum.
double distance_in_size(const std::vector<double>& values, double reference);

/// From this value to the next that single precision has.
double step_of_real32(double value);

}  // namespace calstation
