#include "station/formats/wfdb_header.hpp"

#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"

namespace calstation {

namespace {

/// A line of the header cut into words, which names its place when a number in it is wrong.
struct HeaderLine {
    std::string where;
    std::vector<std::string_view> words;

    double number(std::string_view text, const char* what, double low, double high) const {
        const auto value = parse_number(text);
        if (!value || *value < low || *value > high)
            fail(Cause::input, "{}: '{}' cannot be {}", where, text.substr(0, 40), what);
        return *value;
    }
    long whole(std::string_view text, const char* what, double low, double high) const {
        return std::lround(number(text, what, low, high));
    }
};

/// What follows `mark`, up to the next of `ends`.
std::optional<std::string_view> part_after(std::string_view field, char mark, const char* ends) {
    const auto at = field.find(mark);
    if (at == std::string_view::npos) return {};
    field.remove_prefix(at + 1);
    return field.substr(0, field.find_first_of(ends));
}

std::vector<HeaderLine> lines_of(std::string_view text, const std::string& name) {
    std::vector<HeaderLine> lines;
    for (int number = 1; !text.empty(); ++number) {
        const auto line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(text.size(), line.size() + 1));
        if (auto words = words_of(line); !words.empty() && words[0][0] != '#')
            lines.push_back({fmt::format("{}:{}", name, number), std::move(words)});
    }
    return lines;
}

WfdbHeader::Signal read_signal_line(const HeaderLine& line, std::size_t number) {
    const auto& words = line.words;
    WfdbHeader::Signal signal{.file = std::string(words[0]), .where = line.where};
    signal.format = line.whole(words[1].substr(0, words[1].find_first_of("x:+")), "a format", 0, 999);
    signal.per_frame =
        line.whole(part_after(words[1], 'x', ":+").value_or("1"), "the samples in a frame", 1, 1e6);
    signal.skew = line.whole(part_after(words[1], ':', "x+").value_or("0"), "a skew", 0, 1e9);
    signal.offset = line.whole(part_after(words[1], '+', "x:").value_or("0"), "an offset", 0, 1e12);
    if (words.size() > 4) signal.baseline = line.number(words[4], "the converter's zero", -5e9, 5e9);
    if (words.size() > 2) {
        const auto scale = words[2].substr(0, words[2].find('/'));
        if (const double gain = line.number(scale.substr(0, scale.find('(')), "a gain", -1e100, 1e100);
            std::abs(gain) > 1e-100)
            signal.gain = gain;
        if (const auto baseline = part_after(scale, '(', ")"))
            signal.baseline = line.number(*baseline, "a baseline", -1e15, 1e15);
        signal.unit = part_after(words[2], '/', "").value_or("mV");
    }
    if (words.size() > 6) signal.checksum = line.whole(words[6], "a checksum", -32768, 65535);
    signal.name = words.size() > 8 ? std::string(words[8].begin(), words.back().end())
                                   : fmt::format("signal {}", number);
    return signal;
}

}  // namespace

bool is_wfdb_header(std::string_view text) {
    const auto lines = lines_of(text.substr(0, 20000), "");
    if (lines.size() < 2 || lines[0].words.size() < 2 || lines[1].words.size() < 2) return false;
    return parse_number(lines[0].words[1]) && lines[1].words[0].ends_with(".dat");
}

WfdbHeader::WfdbHeader(std::string_view text, const std::string& name) {
    const auto lines = lines_of(text, name);
    if (lines.empty()) fail(Cause::input, "{}:1: there is no record line", name);
    for (const auto& line : lines) {
        if (line.words.size() < 2) fail(Cause::input, "{}: this line is cut short", line.where);
    }
    const auto& first = lines[0];
    const auto parts = part_after(first.words[0], '/', "");
    record = first.words[0].substr(0, first.words[0].find('/'));
    const auto count =
        first.whole(parts.value_or(first.words[1]), "the number of signals or segments", 0, 1e6);
    if (first.words.size() > 2)
        rate = first.number(first.words[2].substr(0, first.words[2].find('/')), "a sample rate", 1e-9, 1e12);
    if (first.words.size() > 3) frames = first.whole(first.words[3], "the number of samples", 0, 1e18);
    if (std::ssize(lines) <= count)
        fail(Cause::input, "{}: {} more lines are promised, but {} follow", first.where, count,
             lines.size() - 1);
    for (long i = 1; i <= count; ++i) {
        if (parts) {
            segments.push_back(
                {std::string(lines[i].words[0]), lines[i].whole(lines[i].words[1], "a length", 0, 1e18)});
        } else {
            signals.push_back(read_signal_line(lines[i], i));
        }
    }
}

}  // namespace calstation
