#pragma once

// Reading and writing files of signals, in any format.

#include <filesystem>
#include <functional>
#include <map>
#include <optional>

#include "station/core/recording.hpp"
#include "station/formats/cells.hpp"

namespace calstation {

/// A channel as a file has it: at its own rate, and with NaN for a missing value.
struct Track {
    std::string name;
    std::string unit;
    double rate = 0;  ///< 0 if a table does not say
    std::vector<double> values;
    std::string label;          ///< the file's own name for it, if that is another
    std::string first_missing;  ///< a message with the line, if the format has lines
};

/// Something that a file marks in time: a beat, a question, a stage of sleep.
struct Event {
    double time = 0;  ///< s from the first sample
    double duration = 0;
    std::string label;
    std::string note;
};

/// All that a file holds, before its channels are brought to one rate.
struct SignalFile {
    std::string format;  ///< table, wfdb, edf, edf+, wav, flac, mp3, or the name of a `DeviceFormat`
    std::string source;
    double start = 0;
    std::vector<Track> tracks;
    std::vector<Event> events;
    std::vector<std::string> columns_without_numbers;  ///< of a table; they have no track
};

/// Tells the user of something that was changed or left out.
using Remark = std::function<void(const std::string&)>;

/// What the user says about how to read a file.
struct RecordingOptions {
    std::optional<double> rate;  ///< Hz, for a file with no time column
    Decimal decimal = Decimal::unknown;
    /// The channels to read, under these names; all if empty. A table with no header must then have
    /// exactly these, in this order.
    std::vector<std::string> channels;
    std::map<std::string, std::string> names;   ///< ours, and the file's for it
    bool bridge = false;                        ///< missing values, by straight lines
    Remark remark = [](const std::string&) {};  ///< told of whatever is changed
    std::size_t most_samples = 500'000'000;     ///< of all channels together
};

/// The one way in. The format is found from the content.
SignalFile read_signals(const std::filesystem::path& path, const RecordingOptions& options = {});

/// The chosen channels at the fastest of their rates. A gap or a missing value is an error unless `bridge`.
Recording to_recording(SignalFile file, const RecordingOptions& options);
Recording read_recording(const std::filesystem::path& path, const RecordingOptions& options = {});

/// Leaves only `options.channels`, in that order.
void choose_tracks(SignalFile& file, const RecordingOptions& options);

/// Of a table its text, and of any other format the same as CSV.
std::string read_as_table(const std::filesystem::path& path);
std::string format_of(const std::filesystem::path& path);

/// From "force=Aux01,angle=Aux02": our name, then the file's.
std::map<std::string, std::string> parse_channel_map(std::string_view text);

const std::vector<std::string>& writable_formats();
/// By the name's ending; empty if that does not tell.
std::string format_for_name(const std::filesystem::path& path);
void write_signals(SignalFile file, const std::string& format, const std::filesystem::path& path,
                   const Remark& remark);

}  // namespace calstation
