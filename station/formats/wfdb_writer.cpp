#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/file_draft.hpp"
#include "station/core/files.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/extents.hpp"

namespace calstation {
namespace {

/// One track on its way into the frames, in format 16.
struct WfdbColumn {
    SeriesCursor values;
    std::size_t per_frame = 1;
    double gain = 1;
    double baseline = 0;
    long sum = 0;

    long code(std::size_t index) {
        const double value = values[index];
        return std::isnan(value) ? -32768 : std::lround(gain * value + baseline);
    }
};

std::vector<WfdbColumn> wfdb_columns(const SignalFile& file, const Track& slowest,
                                     const FileProgress& progress) {
    const auto frames = slowest.values.size();
    std::vector<WfdbColumn> columns;
    for (const auto& each : file.tracks) {
        const auto times = each.values.size() / frames;
        if (times * frames != each.values.size() ||
            std::abs(each.rate / slowest.rate - static_cast<double>(times)) > 1e-9)
            fail(Cause::input, "WFDB needs each rate to be a multiple of the slowest; give --resample");
        columns.push_back({SeriesCursor(each.values, block_for(file.tracks.size())), times});
    }
    for (std::size_t index = 0; const auto& extent : extents_to_write(file, "WFDB", true, progress)) {
        auto& column = columns[index++];
        // A baseline has 32 bits.
        column.gain =
            std::min(60000 / (extent.high - extent.low), 2e9 / std::max({-extent.low, extent.high, 1e-9}));
        column.baseline = std::round(-column.gain * (extent.low + extent.high) / 2);
    }
    return columns;
}

}  // namespace

void write_wfdb(const SignalFile& file, const Destination& header) {
    const auto record = header.path.stem().string();
    if (std::ranges::any_of(record, [](unsigned char letter) { return letter <= ' ' || letter == '#'; }))
        fail(Cause::input, "the name of a WFDB record can hold no space and no #");
    const auto& slowest = *std::ranges::min_element(file.tracks, {}, &Track::rate);
    const auto frames = slowest.values.size();
    auto columns = wfdb_columns(file, slowest, header.progress);
    std::vector<long> first_codes(columns.size());
    std::ranges::transform(columns, first_codes.begin(), [](WfdbColumn& column) { return column.code(0); });

    FileDraft samples(std::filesystem::path(header.path).replace_extension(".dat"));
    std::string bytes;
    for (std::size_t frame = 0; frame < frames; ++frame) {
        for (auto& column : columns) {
            for (std::size_t i = 0; i < column.per_frame; ++i) {
                const long code = column.code(frame * column.per_frame + i);
                bytes += static_cast<char>(code);
                bytes += static_cast<char>(code >> 8);
                column.sum += code;
            }
        }
        if (bytes.size() < 65536 && frame + 1 < frames) continue;
        samples.append(bytes);
        bytes.clear();
        report_progress(header.progress, "Writing", frame, frames);
    }

    auto text = fmt::format("{} {} {} {}\n", record, file.tracks.size(), slowest.rate, frames);
    for (std::size_t index = 0; index < columns.size(); ++index) {
        const auto& track = file.tracks[index];
        const auto& column = columns[index];
        auto unit = track.unit.empty() ? "NU" : on_one_line(track.unit);
        std::ranges::replace(unit, ' ', '_');
        text += fmt::format("{}.dat 16{} {}({:.0f})/{} 16 0 {} {} 0 {}\n", record,
                            column.per_frame > 1 ? fmt::format("x{}", column.per_frame) : "", column.gain,
                            column.baseline, unit, first_codes[index], static_cast<std::int16_t>(column.sum),
                            on_one_line(track.name));
    }
    samples.commit();
    write_file(header.path, text);
}

}  // namespace calstation
