// A table as a recording.

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/known_channels.hpp"
#include "station/formats/streams/spool.hpp"
#include "station/formats/table/time_reader.hpp"
#include "station/formats/table/timeline.hpp"

namespace calstation {
namespace {

/// A column that may become a track.
struct ChannelColumn {
    std::size_t column = 0;
    std::size_t time = 0;  ///< which of the table's times it goes by
    Track track;
    bool is_read = true;       ///< or only named, since it is not wanted
    bool is_on_trial = false;  ///< it is empty in the head, and may yet turn out to hold text
    bool has_numbers = false;
};

/// Reads the rows of a table into a spool, and makes tracks of its columns.
class SignalTable {
public:
    SignalTable(const TableSource& source, const RecordingOptions& options)
        : options_(options),
          table_(source, options.table),
          numbers_(table_),
          rate_(stated_rate()),
          roles_(find_roles(table_, numbers_, {rate_, options.channels.size()})),
          file_{source.format, table_.name()} {}

    SignalFile read() {
        Decisions on_time;
        for (const auto& columns : roles_.times) {
            Decisions repeated;
            times_.emplace_back(table_, numbers_, columns, times_.empty() ? on_time : repeated);
        }
        timed_rows_.resize(times_.size());
        choose_channels();
        find_mark_columns();
        row_.resize(channels_.size() + times_.size() + 1);
        RowSpool spool(row_.size());
        auto& decisions = file_.decisions.emplace(
            table_.read_rows([&](const Row& row) { add_row(row, spool); }, options_.progress));
        decisions.decimal = numbers_.marks_text();
        decisions.time = on_time.time;
        decisions.time_unit = on_time.time_unit;
        decisions.notes.insert(decisions.notes.end(), on_time.notes.begin(), on_time.notes.end());
        decisions.doubts.insert(decisions.doubts.end(), on_time.doubts.begin(), on_time.doubts.end());
        decisions.doubts.insert(decisions.doubts.end(), roles_.doubts.begin(), roles_.doubts.end());
        if (marks_ > 0)
            decisions.doubts.push_back(fmt::format(
                "Taken for events, since they have a text and no values: {}, the first on line {}.",
                counted(marks_, "row"), first_mark_line_));
        if (spool.rows() == 0)
            fail(Cause::input, "{} has no row with both a time and a value", table_.name());
        make_tracks(spool.finish());
        name_tracks();
        return std::move(file_);
    }

private:
    std::optional<double> stated_rate() const {
        const double interval = table_.layout().time.interval;
        if (options_.rate || !(interval > 1e-15)) return options_.rate;
        return parse_number(format_number(1 / interval, 14));  // so that 1 / (1 / 49.0) is 49
    }

    bool is_asked_for(const std::string& name) const {
        return std::ranges::any_of(options_.channels,
                                   [&](const std::string& each) { return lower(each) == lower(name); });
    }

    void choose_channels() {
        if (options_.by_position && roles_.like_time)
            fail(Cause::input,
                 "{}: column '{}' rises evenly, so it may be the time or a channel; say which in the "
                 "fixture, with time = {} and time_unit, or time = \"none\"",
                 table_.name(), table_.columns()[*roles_.like_time].name, *roles_.like_time + 1);
        const auto names = distinct_names(table_.columns());
        const bool has_names = table_.layout().has_names;
        for (std::size_t column = 0, time = 0; column < names.size(); ++column) {
            if (time + 1 < roles_.times.size() && column == roles_.times[time + 1].main) ++time;
            const auto role = roles_.roles[column];
            const auto& name = names[column];
            if (name.empty() && role == ColumnRole::channel && table_.kind(column) != CellKind::blank)
                pass_over_unnamed(column);
            if (role == ColumnRole::time || role == ColumnRole::unread || name.empty()) continue;
            if (role == ColumnRole::note && !is_asked_for(name)) {
                if (column != table_.layout().events) file_.columns_without_numbers.push_back(lower(name));
                continue;
            }
            const bool is_measured = role == ColumnRole::channel || role == ColumnRole::note;
            if (table_.kind(column) == CellKind::stamp ||
                (!is_measured && (options_.by_position || !has_names)))
                continue;
            const bool may_be_wanted = options_.channels.empty() || !options_.names.empty() || !has_names ||
                                       is_asked_for(name) || !known_channel_for(name).empty();
            channels_.push_back(
                {.column = column,
                 .time = time,
                 .track = {name, numbers_.unit(column)},
                 .is_read = may_be_wanted,
                 .is_on_trial = table_.kind(column) == CellKind::blank && !is_asked_for(name),
                 .has_numbers = table_.kind(column) != CellKind::blank || is_asked_for(name)});
        }
    }

    void pass_over_unnamed(std::size_t column) {
        const auto problem = fmt::format("Column {} has numbers but no heading", column + 1);
        if (options_.by_position) fail(Cause::input, "{}: {}; give it one", table_.name(), problem);
        roles_.doubts.push_back(problem + ", and was left out.");
    }

    /// A column that has a text in most rows is a status, and a row with only that has lost its values.
    void find_mark_columns() {
        for (std::size_t column = 0; column < roles_.roles.size() && times_.size() == 1; ++column) {
            const auto& cells = table_.samples(column);
            if (roles_.roles[column] == ColumnRole::note &&
                2 * std::ranges::count(cells, "") >= std::ssize(cells))
                mark_columns_.push_back(column);
        }
    }

    double read_cell(const Row& row, ChannelColumn& channel) {
        if (channel.is_on_trial && !means_no_value(row.cell(channel.column))) {
            channel.has_numbers = kind_of_cell(row.cell(channel.column)) == CellKind::number;
            channel.is_read = channel.is_read && channel.has_numbers;
            channel.is_on_trial = false;
        }
        return channel.is_read ? numbers_.reading(row, channel.column) : NAN;
    }

    /// A logger may give a mark, such as a button's, a row of its own between the samples.
    bool take_as_mark(const Row& row, bool is_first) {
        const auto is_filled = [&](std::size_t column) { return !row.cell(column).empty(); };
        const auto mark = std::ranges::find_if(mark_columns_, is_filled);
        if (mark == mark_columns_.end()) return false;
        for (std::size_t column = 0; column < roles_.roles.size(); ++column) {
            if (roles_.roles[column] == ColumnRole::channel && is_filled(column)) return false;
        }
        if (marks_++ == 0) first_mark_line_ = row.line;
        add_event(is_first ? 0 : times_[0].seconds(row),
                  fmt::format("{}: {}", table_.columns()[*mark].name, row.cell(*mark)));
        return true;
    }

    void add_event(double time, std::string_view label) {
        constexpr std::size_t most_events = 100'000;
        if (!std::isnan(time) && file_.events.size() < most_events)
            file_.events.push_back({time, 0, std::string(label)});
    }

    void add_row(const Row& row, RowSpool& spool) {
        if (take_as_mark(row, spool.rows() == 0)) return;
        const auto first_time = channels_.size();
        bool has_time = times_.empty();
        for (std::size_t index = 0; index < times_.size(); ++index) {
            row_[first_time + index] = times_[index].seconds(row);
            if (std::isnan(row_[first_time + index])) continue;
            timed_rows_[index] = spool.rows() + 1;
            has_time = true;
        }
        for (std::size_t index = 0; index < channels_.size(); ++index) {
            auto& channel = channels_[index];
            row_[index] = read_cell(row, channel);
            const bool is_timed = times_.empty() || !std::isnan(row_[first_time + channel.time]);
            if (!is_timed && !std::isnan(row_[index]))
                fail(Cause::input, "{}:{}: the time is missing", table_.name(), row.line);
            if (is_timed && std::isnan(row_[index]) && channel.track.first_missing.empty())
                channel.track.first_missing = fmt::format("{}:{}: the value in column '{}' is missing",
                                                          table_.name(), row.line, channel.track.name);
        }
        if (!has_time) return;
        if (const auto column = table_.layout().events; column && !row.cell(*column).empty())
            add_event(
                times_.empty() ? static_cast<double>(spool.rows()) / rate_.value_or(1) : row_[first_time],
                row.cell(*column));
        row_.back() = static_cast<double>(row.line);
        spool.add(row_);
        if (spool.rows() * width() > options_.most_samples)
            check_size(static_cast<double>(spool.rows() * width()), options_.most_samples, table_.name());
    }

    std::size_t width() const { return std::max<std::size_t>(1, channels_.size()); }

    Timeline timeline_without_times(std::size_t rows) {
        const auto& stated = table_.layout().time;
        if (rate_)
            file_.decisions->time =
                options_.rate ? "the rate that was given" : "the rate or interval in its preamble";
        if (options_.rate && stated.interval > 0 && std::abs(*options_.rate * stated.interval - 1) > 0.01)
            file_.decisions->doubts.push_back(
                fmt::format("The {} Hz that was given is used, but the file states {} Hz.",
                            format_number(*options_.rate), format_number(1 / stated.interval)));
        file_.start = stated.start;
        return {.rate = rate_.value_or(0), .stretches = {{0, 0}}, .samples = rows};
    }

    Timeline timeline_by(std::size_t time, const Series& times, const Series& lines) {
        auto line = timeline_of({table_.name(), times, lines}, rate_, options_.most_samples / width());
        auto& decisions = *file_.decisions;
        if (line.rate == 0 && options_.rate && roles_.is_time_inferred) {
            decisions.doubts.push_back(
                fmt::format("The times in {} are uneven, so the rows were taken at the rate that was given. "
                            "To go by those times, give --resample in place of --rate.",
                            decisions.time));
            decisions.time_unit.clear();
            return timeline_without_times(times.size());
        }
        if (time == 0) file_.start = times_[0].start();
        if (std::abs(times_[time].start() - file_.start) > 0.5 * line.usual_step && time > 0)
            fail(Cause::input,
                 "{}: its columns of time begin at different moments, so they cannot share one axis; save "
                 "the channels apart",
                 table_.name());
        if (!line.note.empty()) decisions.notes.push_back(line.note);
        if (!line.doubt.empty()) decisions.doubts.push_back(line.doubt);
        if (rate_ && line.rate > 0 && std::abs(line.rate / *rate_ - 1) > 0.01)
            decisions.doubts.push_back(fmt::format(
                "Its times give {} Hz, which is used, and not the {} Hz that {}. To use that, give --time "
                "none.",
                format_number(line.rate), format_number(*rate_), options_.rate ? "was given" : "it states"));
        return line;
    }

    void make_tracks(const std::vector<Series>& columns) {
        for (std::size_t time = 0; time < std::max<std::size_t>(1, times_.size()); ++time) {
            const auto rows = times_.empty() ? columns[0].size() : timed_rows_[time];
            const auto times = columns[channels_.size() + time].part(0, rows);
            auto line =
                times_.empty() ? timeline_without_times(rows) : timeline_by(time, times, columns.back());
            const auto stretches = std::make_shared<const std::vector<Stretch>>(std::move(line.stretches));
            for (std::size_t index = 0; index < channels_.size(); ++index) {
                auto& [column, own_time, track, is_read, is_on_trial, has_numbers] = channels_[index];
                if (own_time != time) continue;
                if (!has_numbers) {
                    file_.columns_without_numbers.push_back(lower(track.name));
                    // An empty column must not let the next one take its place.
                    if (!options_.by_position || !is_on_trial) continue;
                }
                track.rate = line.rate;
                track.values = with_gaps(columns[index].part(0, rows), stretches);
                if (line.rate > 0 && !line.problem.empty()) track.first_missing = line.problem;
                if (line.rate == 0 && !times_.empty()) track.uneven = {times, line.usual_step, line.problem};
                file_.tracks.push_back(std::move(track));
            }
        }
        if (file_.tracks.empty())
            fail(Cause::input, "{} has no column of numbers besides time", table_.name());
    }

    void name_tracks() {
        auto& tracks = file_.tracks;
        const auto& wanted = options_.channels;
        const bool takes_wanted_names =
            !table_.layout().has_names && options_.names.empty() && wanted.size() == tracks.size();
        for (std::size_t index = 0; index < tracks.size(); ++index) {
            auto& track = tracks[index];
            if (takes_wanted_names) track.name = track.label = wanted[index];
            if (!wanted.empty()) continue;
            track.label = track.name;
            if (!table_.layout().keeps_letter_case) track.name = lower(track.name);
        }
    }

    const RecordingOptions& options_;
    TableReader table_;
    NumberReader numbers_;
    std::optional<double> rate_;  ///< as it was given, or else as the file states it
    ColumnRoles roles_;
    SignalFile file_;
    std::vector<TimeReader> times_;
    std::vector<std::size_t> timed_rows_;  ///< for each of those: up to the last row that has it
    std::vector<ChannelColumn> channels_;
    std::vector<std::size_t> mark_columns_;
    std::size_t marks_ = 0;  ///< rows that were taken for events
    std::size_t first_mark_line_ = 0;
    std::vector<double> row_;  ///< the channels, the times, and the line
};

}  // namespace

SignalFile read_signal_table(const TableSource& source, const RecordingOptions& options) {
    return SignalTable(source, options).read();
}

}  // namespace calstation
