// A recording as a table, in CSV or in a workbook.

#include <fmt/compile.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "station/core/csv.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/workbook/xlsx_writer.hpp"

namespace calstation {
namespace {

bool has_times(const SignalFile& file) {
    return file.tracks[0].rate > 0 || file.tracks[0].uneven;
}

std::vector<std::string> headings_to_write(const SignalFile& file, const char* time) {
    std::vector<std::string> headings;
    if (has_times(file)) headings.emplace_back(time);
    for (const auto& each : file.tracks)
        headings.push_back(on_one_line(each.unit.empty() ? each.name : each.name + " (" + each.unit + ")"));
    return headings;
}

/// Gives `take` each row: its time, and then the values. A long gap gets no rows.
void for_each_row(const SignalFile& file, const Destination& destination,
                  const std::function<void(std::span<const double>)>& take) {
    constexpr std::size_t longest_written_gap = 10000;
    const auto& first = file.tracks[0];
    const auto size = first.values.size();
    std::vector<SeriesCursor> columns;
    columns.reserve(file.tracks.size());
    for (const auto& each : file.tracks) columns.emplace_back(each.values, block_for(file.tracks.size()));
    SeriesCursor uneven_times(first.uneven ? first.uneven->times : Series());
    const auto time_of = [&](std::size_t index) {
        return file.start + (first.uneven ? uneven_times[index] : static_cast<double>(index) / first.rate);
    };

    std::vector<double> row(columns.size() + 1);
    std::vector<double> empty_row(row.size(), NAN);
    std::size_t empty_rows = 0;
    std::size_t left_out = 0;
    for (std::size_t index = 0; index < size; ++index) {
        if (index % Series::block == 0) report_progress(destination.progress, "Writing", index, size);
        bool is_empty = has_times(file) && index > 0 && index + 1 < size;
        for (std::size_t column = 0; column < columns.size(); ++column)
            is_empty = std::isnan(row[column + 1] = columns[column][index]) && is_empty;
        if (is_empty) {
            ++empty_rows;
            continue;
        }
        if (empty_rows > longest_written_gap) left_out += std::exchange(empty_rows, 0);
        for (; empty_rows > 0; --empty_rows) {
            empty_row[0] = time_of(index - empty_rows);
            take(empty_row);
        }
        row[0] = has_times(file) ? time_of(index) : NAN;
        take(row);
    }
    if (left_out > 0)
        destination.remark(fmt::format("{} without any value were not written; the times show the gap.",
                                       counted(left_out, "row")));
}

/// Enough to tell a ten-thousandth of a step, and never fewer than six.
int time_decimals(const Track& track) {
    const double rate = track.uneven ? 100 / track.uneven->usual_step : track.rate;
    if (rate <= 1000) return 6;
    return std::max(9, static_cast<int>(std::ceil(std::log10(rate))) + 4);
}

}  // namespace

void write_csv(const SignalFile& file, const Destination& destination,
               const std::function<void(std::string_view)>& append) {
    auto headings = headings_to_write(file, "time");
    for (auto& each : headings) each = csv_text(each);
    append(join(headings, ",") + "\n");
    const bool is_timed = has_times(file);
    const int decimals = time_decimals(file.tracks[0]);
    constexpr std::size_t longest_time = 400;
    constexpr std::size_t longest_value = 32;
    std::vector<char> line(longest_time + longest_value * file.tracks.size());
    for_each_row(file, destination, [&](std::span<const double> row) {
        char* end = line.data();
        if (is_timed)
            end = std::to_chars(end, end + longest_time, row[0], std::chars_format::fixed, decimals).ptr;
        for (const double value : row.subspan(1)) {
            *end++ = ',';
            if (!std::isnan(value)) end = fmt::format_to(end, FMT_COMPILE("{}"), value);
        }
        *end++ = '\n';
        append({line.data() + (is_timed ? 0 : 1), end});
    });
}

void write_xlsx(const SignalFile& file, const Destination& destination) {
    const auto rows = file.tracks[0].values.size();
    if (rows >= XlsxWriter::most_rows)
        fail(Cause::input,
             "a sheet holds {} rows, and {} has {}; write CSV, or give --from and --to, or --resample",
             XlsxWriter::most_rows - 1, file.source, rows);
    XlsxWriter writer(destination.path, headings_to_write(file, "time (s)"));
    for_each_row(file, destination,
                 [&](std::span<const double> row) { writer.add_row(row.subspan(has_times(file) ? 0 : 1)); });
    writer.finish();
}

}  // namespace calstation
