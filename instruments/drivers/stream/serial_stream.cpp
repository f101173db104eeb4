// The driver `serial-stream`.

#include <algorithm>
#include <cmath>

#include "instruments/base/driver.hpp"
#include "instruments/base/link_keys.hpp"
#include "instruments/kinds/scaling.hpp"
#include "instruments/kinds/stream.hpp"
#include "instruments/protocols/line_reader.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// A line with one of these words is not spoilt, to be passed over: the unit says that it has no reading.
std::optional<double> parse_printed_value(const std::string& text) {
    static const std::vector<std::string> words = {"ovf",  "inf", "-inf", "nan",
                                                   "-nan", "ol",  "-ol",  "overload"};
    const auto value = std::ranges::count(words, lower(text)) > 0 ? overload_reading : parse_number(text);
    return value && !is_reading(*value) ? overload_reading : value;
}

std::vector<std::string> read_column_names(const TomlValue& list) {
    std::vector<std::string> names;
    for (const auto& column : list.list()) {
        if (std::ranges::count(names, column.text()) > 0) column.refuse("a name comes twice");
        names.push_back(column.text());
    }
    if (names.empty()) list.refuse("name at least one column");
    return names;
}

/// A unit that prints lines of delimited numbers without being asked. As a gauge it reads one column.
class SerialStream final : public Stream {
public:
    explicit SerialStream(const DriverContext& context);

    Identity connect() override;
    void make_safe() override {}  // no line that it takes is known to be safer than another
    std::string unit() const override { return unit_; }
    double read() override { return read_many(1)[0]; }

    Recording record(double seconds) override;
    void send(const Row& row) override;
    std::vector<Row> listen(double seconds) override;

private:
    std::vector<double> read_many(std::size_t count) override;
    std::optional<std::vector<double>> parse(std::string line) const;
    void start_afresh();
    std::vector<double> next_row(bool skip_spoilt);
    [[noreturn]] void refuse_line(const std::string& line) const;

    Port port_;
    LineReader lines_;
    std::vector<std::string> columns_;
    std::vector<std::string> sends_;  ///< the names of the numbers in a line that it takes, if it takes any
    std::size_t chosen_ = 0;
    std::string unit_;
    Scaling scaling_;
    double rate_;
    double patience_;
};

SerialStream::SerialStream(const DriverContext& context)
    : Stream(context),
      port_(context, {.baud = 115200}, Port::Traffic::lines),
      lines_(context, port_),
      unit_(canonical_unit(context.setup.settings.text("unit", ""))),
      scaling_(context.setup.settings),
      rate_(context.setup.settings.number("rate", 0)),
      patience_(context.setup.settings.number("timeout", 5)) {
    const auto& settings = context.setup.settings;
    refuse_keys(context.setup, scpi_keys());
    refuse_keys(context.setup, {"ending", "reply_gap"});
    if (lines_.do_lines_end_by_silence())
        settings.require("reply_ending").refuse("in a stream, a pause cannot be told from the end of a line");
    columns_ = read_column_names(settings.require("columns"));
    if (const auto sends = settings.find("sends")) sends_ = read_column_names(*sends);
    if ((columns_.size() == 1 || !sends_.empty()) && !settings.find("read")) return;
    const auto chosen = settings.require("read");
    chosen_ = std::ranges::find(columns_, chosen.text()) - columns_.begin();
    if (chosen_ == columns_.size())
        chosen.refuse("it is not one of the columns; " + suggest(chosen.text(), columns_));
}

Identity SerialStream::connect() {
    port_.open();
    if (sends_.empty()) read();  // one that takes lines may be silent until it has had some
    return {"a stream of " + join(columns_)};
}

std::optional<std::vector<double>> SerialStream::parse(std::string line) const {
    // Where semicolons or tabs part the columns, a comma can only be a decimal mark.
    const bool has_decimal_commas = line.find_first_of(";\t") != std::string::npos;
    for (char& letter : line) {
        if (letter == ',' || letter == ';' || letter == '\t')
            letter = letter == ',' && has_decimal_commas ? '.' : ' ';
    }
    std::vector<double> row;
    for (const auto& field : split(line, ' ')) {
        if (field.empty()) continue;
        // Arduino's plotter labels its values, as in "gsr:1.25".
        const auto value = parse_printed_value(field.substr(field.find_last_of(":=") + 1));
        if (!value) return {};
        row.push_back(*value);
    }
    if (row.size() != columns_.size()) return {};
    row[chosen_] = scaling_(row[chosen_]);
    return row;
}

/// What is waiting is old, and the first line to come may have lost its beginning.
void SerialStream::start_afresh() {
    lines_.drain();
    if (!lines_.next(context().clock().now() + patience_)) {
        context().fail(Cause::instrument,
                       "it has printed no line in {} s; check the cable and that it is set to {}", patience_,
                       port_.serial_text());
    }
}

std::vector<double> SerialStream::next_row(bool skip_spoilt) {
    const double deadline = context().clock().now() + patience_;
    std::string spoilt;
    for (auto line = lines_.next(deadline); line; line = lines_.next(deadline)) {
        if (auto row = parse(*line)) return *row;
        spoilt = *line;
        if (!skip_spoilt) break;
    }
    if (spoilt.empty()) context().fail(Cause::instrument, "it has stopped printing; check the cable");
    refuse_line(spoilt);
}

void SerialStream::refuse_line(const std::string& line) const {
    context().fail(Cause::instrument, "it prints '{}', where the fixture names {}",
                   printable(line.substr(0, 200)), counted(columns_.size(), "number"));
}

void SerialStream::send(const Row& row) {
    auto names = sends_;
    std::ranges::sort(names);
    if (names != names_of(row)) {
        context().fail(Cause::refused, "the fixture's `sends` must name these, in the unit's order: {}",
                       join(names_of(row)));
    }
    std::vector<std::string> fields;
    fields.reserve(sends_.size());
    for (const auto& name : sends_) fields.push_back(fmt::format("{:.6f}", row.at(name)));
    port_.write(join(fields, ",") + "\n");
}

std::vector<Stream::Row> SerialStream::listen(double seconds) {
    const double deadline = context().clock().now() + seconds;
    std::vector<Row> rows;
    while (const auto line = lines_.next(deadline)) {
        const auto values = parse(*line);
        // A greeting or a heading has no digit at its start; a spoilt row must not pass for silence.
        if (!values && line->find_first_of("+-.0123456789") != 0) {
            context().log("it prints " + printable(line->substr(0, 200)));
            continue;
        }
        if (!values) refuse_line(*line);
        auto& row = rows.emplace_back();
        for (std::size_t i = 0; i < columns_.size(); ++i) row[columns_[i]] = (*values)[i];
    }
    return rows;
}

std::vector<double> SerialStream::read_many(std::size_t count) {
    start_afresh();
    std::vector<double> values(count);
    for (double& value : values) value = next_row(true)[chosen_];
    return values;
}

Recording SerialStream::record(double seconds) {
    if (rate_ <= 0)
        context().fail(Cause::refused, "to record it, give its rate in lines a second in the fixture");
    Recording recording{.rate = rate_, .source = context().setup.role};
    for (const auto& name : columns_) recording.channels.push_back({name});
    recording.channels[chosen_].unit = unit_;
    start_afresh();
    const double began = context().clock().now();
    for (long left = std::max(1L, std::lround(seconds * rate_)); left > 0; --left) {
        const auto row = next_row(false);
        for (std::size_t i = 0; i < row.size(); ++i) recording.channels[i].values.push_back(row[i]);
    }
    if (const double took = context().clock().now() - began;
        std::abs(took - recording.duration()) > 0.3 + 0.05 * seconds) {
        context().fail(Cause::instrument,
                       "{} lines took {:.1f} s, which is not the fixture's rate of {} a second",
                       recording.size(), took, rate_);
    }
    return recording;
}

const Registered<Driver> serial_stream_driver({.name = "serial-stream",
                                               .kind = "stream",
                                               .make = make_driver<SerialStream>,
                                               .keys = gauge_keys({"columns", "read", "unit", "scale", "rate",
                                                                   "timeout", "sends"})});

}  // namespace

}  // namespace calstation
