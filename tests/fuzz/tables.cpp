// Every way in which a table is read. The length of the input chooses the options.

#include "station/formats/codecs.hpp"
#include "station/formats/table/limit_table.hpp"
#include "station/formats/table/text_table.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    const auto size = bytes.size();
    const TableSource source{{std::string(bytes), "table"}};
    RecordingOptions options{.bridge = true, .most_samples = 100000, .by_position = size % 13 == 0};
    if (size % 2 == 0) options.rate = 10;
    if (size % 7 == 0) options.table.header_row = size % 3;
    if (size % 11 == 0) options.table.encoding = size % 2 == 0 ? "shift-jis" : "gbk";
    if (size % 17 == 0) options.table.time = size % 2 == 0 ? "2" : "1,2";
    if (size % 8 == 1) {
        for (const auto& [name, row] : read_limit_table(source, options.table).rows)
            require(row.limits.any());
        return;
    }
    if (size % 8 == 2) {
        const TextTable table(source, options.table, {.heading = "value"});
        for (std::size_t column = 0; column < table.columns().size(); ++column) {
            if (table.is_numeric(column, true)) require(table.readings(column).size() == table.rows());
        }
        return;
    }
    const auto file = read_signal_table(source, options);
    require(file.decisions->first_line <= file.decisions->last_line);
    if (const auto& uneven = file.tracks[0].uneven) options.resample = 1 / uneven->usual_step;
    if (file.tracks[0].rate != file.tracks.back().rate) return;  // the filter's work has no bound here
    const auto recording = to_recording(file, options);
    for (const auto& each : recording.channels) require(each.values.size() == recording.size());
}

}  // namespace calstation::fuzz
