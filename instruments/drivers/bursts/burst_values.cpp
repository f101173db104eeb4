#include "instruments/drivers/bursts/burst_values.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "station/core/text.hpp"

namespace calstation {
namespace {

constexpr double smallest_sample = 1e-20;
constexpr double largest_sample = 1.01e38;  // some makers' overload is 1E38

double power_of_two_of(double value) {
    return std::log2(std::isnan(value) ? largest_sample
                                       : std::clamp(std::abs(value), smallest_sample, largest_sample));
}

}  // namespace

std::optional<std::vector<double>> samples_in_line(const std::string& line, std::size_t count,
                                                   const SampleParser& parse) {
    const auto fields = split(line, ',');
    if (fields.size() != count) return {};
    std::vector<double> values;
    values.reserve(count);
    for (const auto& field : fields) {
        const auto value = parse(std::string(trim(field)));
        if (!value) return {};
        values.push_back(*value);
    }
    return values;
}

std::size_t bytes_of_sample(BurstWay::Format format) {
    switch (format) {
        case BurstWay::Format::real32: return 4;
        case BurstWay::Format::real64: return 8;
        default: return 16;
    }
}

std::vector<double> samples_in_block(const std::string& bytes, BurstWay::Format format,
                                     bool is_little_endian) {
    const auto size = bytes_of_sample(format);
    std::vector<double> values(bytes.size() / size);
    for (std::size_t i = 0; i < values.size(); ++i) {
        std::uint64_t bits = 0;
        for (std::size_t place = 0; place < size; ++place) {
            const char byte = bytes[i * size + (is_little_endian ? size - 1 - place : place)];
            bits = bits << 8 | static_cast<unsigned char>(byte);
        }
        values[i] = format == BurstWay::Format::real32
                        ? static_cast<double>(std::bit_cast<float>(static_cast<std::uint32_t>(bits)))
                        : std::bit_cast<double>(bits);
    }
    return values;
}

bool could_be_sample(double value) {
    const double size = std::abs(value);
    return size == 0 || !std::isfinite(size) || (size > smallest_sample && size < largest_sample);
}

double distance_in_size(const std::vector<double>& values, double reference) {
    double sum = 0;
    for (const double value : values) sum += std::abs(power_of_two_of(value) - power_of_two_of(reference));
    return sum;
}

double step_of_real32(double value) {
    const auto size = std::abs(static_cast<float>(value));
    return static_cast<double>(std::nextafter(size, INFINITY) - size);
}

}  // namespace calstation
