// Polygraph charts in the NCCA ASCII layouts. Of the header only counts and rates are read, and no message
// quotes it or a statement: they hold names and questions.

#include <algorithm>
#include <cmath>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/registry.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/extents.hpp"
#include "station/formats/known_channels.hpp"
#include "station/formats/table/cells.hpp"
#include "station/polygraph/chart.hpp"

namespace calstation {

namespace {

constexpr double no_value = -9.9;

bool is_sample_title(const std::vector<std::string_view>& words) {
    return words.size() > 2 && lower(words[0]) == "sample" && lower(words[1]) == "time";
}

/// Reads the text of one chart: its header, and then a row for each sample.
class ChartReader {
public:
    ChartReader(std::string_view text, std::string name) : rest_(text), name_(std::move(name)) {}

    SignalFile read(std::size_t most_samples) {
        read_head();
        if (rate_ <= 0 || !count_) refuse("the header gives no sample rate, or no number of samples");
        check_size(*count_ * static_cast<double>(file_.tracks.size()), most_samples, name_);
        std::size_t rows = 0;
        for (std::size_t width = 0; next_line();) {
            if (trim(line_).empty()) continue;
            if (is_unended_ && line_.size() < width) refuse("the file ends in the middle of a row");
            width = line_.find_last_not_of(' ') + 1;
            read_row(++rows);
        }
        if (static_cast<double>(rows) != *count_ || rows == 0)
            refuse(fmt::format("there are {} samples, where the header promises {}", rows, *count_));
        for (auto& event : file_.events)
            event = {(event.time - 1) / rate_, event.duration / rate_, event.label};
        for (std::size_t i = 0; i < values_.size(); ++i) {
            thin_out(file_.tracks[i], values_[i]);
            file_.tracks[i].values = std::move(values_[i]);
        }
        return std::move(file_);
    }

private:
    [[noreturn]] void refuse(const std::string& problem) const {
        fail(Cause::input, "{}:{}: {}", name_, number_, problem);
    }

    bool next_line() {
        if (rest_.empty()) return false;
        line_ = rest_.substr(0, rest_.find('\n'));
        is_unended_ = line_.size() == rest_.size();
        rest_.remove_prefix(std::min(rest_.size(), line_.size() + 1));
        ++number_;
        return true;
    }

    void read_head() {
        for (bool in_events = false; next_line();) {
            const auto words = words_of(line_);
            if (is_sample_title(words)) return read_title(words);
            if (in_events) read_event(words);
            in_events = in_events || (words.size() > 3 && (words[0] == "Event" || words[0] == "Qs") &&
                                      std::ranges::count(words, "Begin") > 0);
            const auto colon = line_.rfind(':');
            const auto value =
                colon == std::string_view::npos ? std::nullopt : parse_number(line_.substr(colon + 1));
            const auto key = lower(trim(line_.substr(0, colon)));
            if (!value) continue;
            if (key == "fastest sample rate (hz)" && *value >= 1e-3 && *value <= 1e6) rate_ = *value;
            if (key == "number of samples") count_ = value;
            if (key.starts_with("sample rate (hz)"))
                rates_.emplace_back(trim(std::string_view(key).substr(key.find('-') + 1)), *value);
        }
        refuse("the file ends before its samples begin");
    }

    void read_event(const std::vector<std::string_view>& words) {
        if (words.empty()) return;
        const auto begin = words.size() >= 4 ? parse_number(words[2]) : std::nullopt;
        const auto end = begin ? parse_number(words[3]) : std::nullopt;
        if (!end) refuse("this is no row of the table of events");
        file_.events.push_back(
            {*begin, std::max(0.0, *end - *begin + 1), std::string(words[1].substr(0, 12))});
        if (const auto answer = words.size() > 4 ? parse_number(words[4]) : std::nullopt; answer > 0.0)
            file_.events.push_back({*answer, 1, "Ans"});
    }

    void read_title(const std::vector<std::string_view>& words) {
        label_is_last_ = lower(words[2]) != "label";
        const bool names_label = label_is_last_ && words.size() - 2 != rates_.size();
        for (std::size_t i = label_is_last_ ? 2 : 3; i < words.size() - (names_label ? 1 : 0); ++i) {
            const std::string label(words[i]);
            const auto ours = known_channel_for(label);
            file_.tracks.push_back(
                {.name = ours.empty() || find_named(file_.tracks, ours) != nullptr ? label : ours,
                 .rate = rate_,
                 .label = label});
        }
        if (file_.tracks.empty()) refuse("the title names no channel");
        values_.resize(file_.tracks.size());
    }

    void read_row(std::size_t expected) {
        const auto words = words_of(line_);
        const auto count = file_.tracks.size();
        if (words.size() != count + 3)
            refuse(fmt::format("this row has {} fields, where {} belong", words.size(), count + 3));
        if (parse_number(words[0]) != static_cast<double>(expected))
            refuse(fmt::format("sample {} belongs here", expected));
        for (std::size_t i = 0; i < count; ++i) {
            const auto word = words[i + (label_is_last_ ? 2 : 3)];
            const auto value = word.find(',') == std::string_view::npos
                                   ? parse_number(word)
                                   : parse_cell_number(word, Decimal::comma);
            if (!value) refuse(fmt::format("the value of {} is not a number", file_.tracks[i].label));
            values_[i].push_back(*value == no_value ? NAN : *value);
        }
    }

    /// A slower channel has no value in the rows between its samples.
    void thin_out(Track& track, std::vector<double>& values) const {
        const auto declared =
            std::ranges::find(rates_, lower(track.label), &decltype(rates_)::value_type::first);
        if (declared == rates_.end() || !(declared->second >= 1e-3 && declared->second < rate_)) return;
        const double share = declared->second / rate_;
        const auto place = [&](std::size_t row) {
            return static_cast<std::size_t>(static_cast<double>(row) * share + 1e-9);
        };
        std::vector<double> slow(place(values.size() - 1) + 1, NAN);
        for (std::size_t row = 0; row < values.size(); ++row) {
            if (std::isnan(values[row])) continue;
            if (!std::isnan(std::exchange(slow[place(row)], values[row])))
                return;  // it fills the rows after all
        }
        values = std::move(slow);
        track.rate = declared->second;
    }

    std::string_view rest_;
    std::string name_;
    std::string_view line_;
    std::size_t number_ = 0;
    bool is_unended_ = false;
    bool label_is_last_ = false;
    double rate_ = 0;
    std::optional<double> count_;
    std::vector<std::pair<std::string, double>> rates_;
    SignalFile file_{"ncca"};
    std::vector<std::vector<double>> values_;  ///< of each track
};

std::string one_word(const std::string& text, std::size_t most) {
    auto word = text.empty() ? "_" : text.substr(0, most);
    std::ranges::replace_if(
        word, [](unsigned char letter) { return letter <= ' ' || letter > '~'; }, '_');
    return word;
}

/// With the vendors' name, and within the values that the layout allows.
Track for_chart(Track track, const Remark& remark) {
    constexpr std::array theirs = {"UPneumo", "LPneumo", "Cardio1", "EDA1"};
    const auto index = chart::index_of(track.name);
    track.label = index < theirs.size() ? theirs[index] : one_word(track.name, 10);
    const auto extent = extents_of({track})[0];
    const double low = extent.low;
    const double high = extent.high;
    if (extent.readings == 0 || (low >= 1 && high <= 999999 && (high - low >= 100 || high == low)))
        return track;
    const double gain = high == low ? 1
                        : high - low >= 100 && high - low <= 9e5
                            ? 1
                            : std::pow(10, std::floor(std::log10(9e5 / (high - low))));
    const double offset = std::ceil(1 - gain * low);
    auto values = track.values.all();
    for (double& value : values) value = gain * value + offset;
    track.values = std::move(values);
    remark(fmt::format("'{}' was scaled to fit the layout: written = {} × value + {}.", track.name, gain,
                       offset));
    return track;
}

bool is_ncca(std::string_view text) {
    return lower(text.substr(0, 4000)).find("fastest sample rate (hz)") != std::string::npos ||
           text.starts_with("Name of this file:");
}

/// Charts are exported as .txt, or with a number and a letter, as in .01A.
bool has_ncca_ending(const std::string& ending) {
    return ending == "txt" || (ending.size() == 3 && ending.find_first_not_of("0123456789") == 2);
}

SignalFile parse_ncca(std::string_view text, const std::string& name, std::size_t most_samples) {
    return ChartReader(text, name).read(most_samples);
}

std::string ncca_text(const SignalFile& file, const std::string& file_name, const Remark& remark) {
    const auto& fastest = *std::ranges::max_element(file.tracks, {}, &Track::rate);
    const double rate = fastest.rate;
    const auto rows = fastest.values.size();
    constexpr std::size_t most_cells = 20'000'000;  // a chart is written and read whole
    if (rows * (file.tracks.size() + 3) > most_cells)
        fail(Cause::input, "{} is too long for a chart, which may have {} cells; give --from and --to",
             file.source, most_cells);
    auto text = fmt::format(
        "Name of this file: {}\r\nSource file: NA\r\nInstrument: calstation\r\nSoftware Version: NA\r\nChart "
        "Date: 31Dec69\r\n"
        "Time: 19:00\r\nExamination Number: 1\r\nChart Number: 1\r\nNumber of questions: 0\r\n"
        "Fastest Sample Rate (Hz): {}\r\nNumber of samples: {}\r\nNumber of channels: {}\r\n",
        on_one_line(file_name), rate, rows, file.tracks.size());
    const auto out = std::back_inserter(text);
    std::vector<Track> tracks;
    tracks.reserve(file.tracks.size());
    for (const auto& each : file.tracks)
        fmt::format_to(out, "Sample Rate (Hz)- {}: {}\r\n",
                       tracks.emplace_back(for_chart(each, remark)).label, each.rate);

    std::vector<std::string> labels(rows);
    std::string statements;
    std::string events;
    for (std::size_t number = 1; const auto& event : file.events) {
        const auto last_row = static_cast<double>(rows - 1);
        const long begin = std::lround(std::clamp(event.time * rate, 0.0, last_row));
        const long end =
            std::max(begin, std::lround(std::clamp((event.time + event.duration) * rate - 1, 0.0, last_row)));
        const auto label = one_word(event.label, 8);
        std::fill(labels.begin() + begin, labels.begin() + end + 1, label);
        statements += fmt::format("{:02} {:>11} \r\n", number, label);
        events += fmt::format("{:02} {:>11}{:>11}{:>11}  \r\n", number++, label, begin + 1, end + 1);
    }
    text += "\r\nEvent    Label Statement\r\n" + statements +
            "\r\nEvent    Label      Begin        End     Answer\r\n" + events +
            "\r\nSample     Time    Label";
    for (const auto& each : tracks) fmt::format_to(out, "{:>11}", each.label);
    std::vector<SeriesCursor> columns;
    columns.reserve(tracks.size());
    for (const auto& each : tracks) columns.emplace_back(each.values, block_for(tracks.size()));
    for (std::size_t row = 0; row < rows; ++row) {
        const auto hundredths = static_cast<long>(static_cast<double>(row) * 100 / rate + 1e-6);
        fmt::format_to(out, "\r\n{:>6} {:02}:{:02}.{:02} {:->8}", row + 1, hundredths / 6000,
                       hundredths / 100 % 60, hundredths % 100, labels[row]);
        for (std::size_t column = 0; column < tracks.size(); ++column) {
            auto& values = columns[column];
            const auto place = [&](double at) {
                return std::floor(at * (tracks[column].rate / rate) + 1e-9);
            };
            const auto here = static_cast<double>(row);
            const auto index = static_cast<std::size_t>(place(here));
            const bool has_value =
                place(here) != place(here - 1) && index < values.size() && !std::isnan(values[index]);
            fmt::format_to(out, "{:>11.1f}", has_value ? values[index] : no_value);
        }
        text += "   ";
    }
    return text + "\r\n";
}

const Registered<DeviceFormat> ncca_format({"ncca", is_ncca, has_ncca_ending, parse_ncca, ncca_text});

}  // namespace

}  // namespace calstation
