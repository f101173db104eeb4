#pragma once

// Reading and writing files of signals, in any format.

#include <filesystem>
#include <functional>
#include <map>
#include <optional>

#include "station/core/recording.hpp"
#include "station/formats/streams/progress.hpp"
#include "station/formats/streams/series.hpp"
#include "station/formats/table/decisions.hpp"
#include "station/formats/table/table_source.hpp"

namespace calstation {

/// The times of a track whose samples keep no rate.
struct UnevenTimes {
    Series times;  ///< s since the file's start
    double usual_step = 0;
    std::string problem;  ///< a message with the line
};

/// A channel as a file has it: at its own rate, and with NaN for a missing value.
struct Track {
    std::string name;
    std::string unit;
    double rate = 0;  ///< 0 if a table does not say, or its times are uneven
    Series values;
    std::string label;          ///< the file's own name for it, if that is another
    std::string first_missing;  ///< a message with the line, if the format has lines
    std::optional<UnevenTimes> uneven;
};

/// Something that a file marks in time: a beat, a question, a stage of sleep.
struct Event {
    double time = 0;  ///< s from the first sample
    double duration = 0;
    std::string label;
    std::string note;
};

/// All that a file holds, before its channels are brought to one rate. The values are read as they are
/// needed.
struct SignalFile {
    std::string format;  ///< such as table, xlsx, wfdb, edf+ or wav, or the name of a `DeviceFormat`
    std::string source;
    double start = 0;
    std::vector<Track> tracks;
    std::vector<Event> events;
    std::vector<std::string> columns_without_numbers;  ///< of a table; they have no track
    std::optional<Decisions> decisions;                ///< of a table
    std::vector<std::string> warnings;                 ///< sentences on what was left out or is in doubt
};

/// Tells the user of something that was changed or left out.
using Remark = std::function<void(const std::string&)>;

/// What the user says about how to read a file.
struct RecordingOptions {
    std::optional<double> rate;  ///< Hz, for a file with no time column
    TableOptions table;
    /// The channels to read, under these names; all if empty. A table with no header must then have
    /// exactly these, in this order.
    std::vector<std::string> channels;
    std::map<std::string, std::string> names;   ///< ours, and the file's for it
    bool bridge = false;                        ///< missing values, by straight lines
    Remark remark = [](const std::string&) {};  ///< told of whatever is changed
    std::size_t most_samples = 500'000'000;     ///< of all channels together
    Remark note = [](const std::string&) {};    ///< told how a table was read
    FileProgress progress;
    std::optional<double> resample;  ///< Hz
    std::optional<double> from;      ///< s on the file's own axis: only this part is wanted
    std::optional<double> to;
    bool refuses_overloads = false;  ///< for a caller that would take them for numbers
    /// The caller goes by the channels' order, so no column may be one that could be a time or a count.
    bool by_position = false;
};

/// The one way in. The format is found from the content.
SignalFile read_signals(const std::filesystem::path& path, const RecordingOptions& options = {});

/// With every track at `options.resample`, or else at the fastest of their rates. A gap or a missing value is
/// an error unless `options.bridge`.
SignalFile made_even(SignalFile file, const RecordingOptions& options);
/// The same, in memory.
Recording to_recording(SignalFile file, const RecordingOptions& options);
Recording read_recording(const std::filesystem::path& path, const RecordingOptions& options = {});

/// Leaves only `options.channels`, in that order.
void choose_tracks(SignalFile& file, const RecordingOptions& options);

/// Whether the file is a table, as text or in a workbook.
bool is_table(const std::filesystem::path& path, const TableOptions& options);
/// Of a table its text, and of any other format the same as CSV.
TableSource read_as_table(const std::filesystem::path& path, const TableOptions& options);

/// From "force=Aux01,angle=Aux02": our name, then the file's.
std::map<std::string, std::string> parse_channel_map(std::string_view text);

const std::vector<std::string>& writable_formats();
/// By the name's ending; empty if that does not tell.
std::string format_for_name(const std::filesystem::path& path);
void write_signals(SignalFile file, const std::string& format, const std::filesystem::path& path,
                   const Remark& remark, const FileProgress& progress = {});

}  // namespace calstation
