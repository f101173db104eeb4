#include "instruments/drivers/bursts/burst_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr double smallest_sample = 1e-20;
constexpr double largest_sample = 1.01e38;  // some makers' overload is 1E38

double power_of_two_of(double value) {
    return std::log2(std::isnan(value) ? largest_sample
                                       : std::clamp(std::abs(value), smallest_sample, largest_sample));
}

bool is_word_for_overload(std::string_view word) {
    constexpr std::array<std::string_view, 10> words = {"ol",        "ovld",     "ovf", "over", "overload",
                                                        "overrange", "overflow", "inf", "nan",  "infinity"};
    if (word.starts_with('+') || word.starts_with('-')) word.remove_prefix(1);
    return std::ranges::count(words, word) > 0;
}

/// Whole numbers that alternate between two forms or two sizes are the halves of numbers such as 5,02.
bool has_decimal_commas(const std::vector<std::string>& fields) {
    if (fields.size() % 2 != 0) return false;
    std::vector<double> wholes;
    std::vector<double> fractions;
    bool do_forms_differ = false;
    const auto is_padded = [](std::string_view text) { return text.size() > 1 && text[0] == '0'; };
    for (std::size_t i = 0; i < fields.size(); i += 2) {
        const auto before = trim(fields[i]);
        const std::string_view after = fields[i + 1];
        const auto whole = parse_whole(before);
        const auto fraction = parse_number(after);
        if (!whole || !fraction || after.find('.') != std::string_view::npos || after[0] < '0') return false;
        do_forms_differ = do_forms_differ || before.starts_with('+') || !parse_whole(after) ||
                          (is_padded(after) && !is_padded(before));
        wholes.push_back(static_cast<double>(*whole));
        fractions.push_back(*fraction);
    }
    return do_forms_differ || (wholes.size() > 1 && (std::ranges::max(wholes) < std::ranges::min(fractions) ||
                                                     std::ranges::max(fractions) < std::ranges::min(wholes)));
}

}  // namespace

std::string fault_of_line(const std::string& line, std::size_t count, const SampleParser& parse) {
    if (!is_ascii(line)) return "it has noise or binary data";
    const auto fields = split(line, ',');
    if (has_decimal_commas(fields)) return "it seems to have decimal commas; set it to send decimal points";
    for (std::size_t i = 0; i < fields.size(); ++i) {
        const std::string field(trim(fields[i]));
        if (!parse(field)) return fmt::format("sample {} is '{}'", i + 1, printable(field.substr(0, 60)));
    }
    return fields.size() == count ? "" : fmt::format("it has {}", fields.size());
}

std::optional<double> overload_in_line(const std::string& line, const SampleParser& parse) {
    if (const auto value = parse(line)) return is_reading(*value) ? std::nullopt : value;
    for (const auto& field : split(line, ',')) {
        if (const auto value = parse(std::string(trim(field)))) {
            if (!is_reading(*value)) return value;
            continue;
        }
        auto text = lower(field);
        std::ranges::replace_if(
            text, [](char each) { return each == ';' || each < ' ' || each > '~'; }, ' ');
        for (const auto& word : split(text, ' ')) {
            if (is_word_for_overload(word) || !is_reading(parse_number(word).value_or(0)))
                return overload_reading;
        }
    }
    return {};
}

bool contradicts(double single, const std::vector<double>& burst) {
    const auto count = static_cast<double>(burst.size());
    const double mean = std::accumulate(burst.begin(), burst.end(), 0.0) / count;
    double squares = 0;
    for (const double value : burst) squares += (value - mean) * (value - mean);
    // The share of the value allows for a last digit, and for a slow drift.
    return std::abs(single - mean) >
           8 * std::sqrt(squares / std::max(count - 1, 1.0)) + 1e-3 * std::abs(single);
}

std::optional<std::vector<double>> samples_in_line(const std::string& line, std::size_t count,
                                                   const SampleParser& parse) {
    const auto fields = split(line, ',');
    if (fields.size() != count || has_decimal_commas(fields)) return {};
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
