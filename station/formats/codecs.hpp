#pragma once

// Inside the formats: one reader and one writer for each. `name` is for messages.

#include "station/core/modules.hpp"
#include "station/formats/signal_file.hpp"

namespace calstation {

/// A text format of one family of devices. Its own file registers it with `const Registered<DeviceFormat>`.
struct DeviceFormat {
    std::string name;
    bool (*recognises)(std::string_view text);
    bool (*has_ending)(const std::string& ending);  ///< of a file's name, in lower case and without the dot
    SignalFile (*parse)(std::string_view text, const std::string& name, std::size_t most_samples);
    /// It keeps the events too.
    std::string (*to_text)(const SignalFile& file, const std::string& file_name, const Remark& remark);
};

/// Where a writer puts its file, and whom it tells.
struct Destination {
    std::filesystem::path path;
    Remark remark;
    FileProgress progress;
};

SignalFile read_signal_table(const TableSource& source, const RecordingOptions& options);
/// For these two the tracks must have one rate, or share their uneven times, or have no times.
void write_csv(const SignalFile& file, const Destination& destination,
               const std::function<void(std::string_view)>& append);
void write_xlsx(const SignalFile& file, const Destination& destination);

/// A file beside the header; nothing if there is none.
using Neighbour = std::function<std::optional<Bytes>(const std::string& name)>;
bool is_wfdb_header(std::string_view text);
/// Checksums need all samples, so they are not checked if only a part is wanted.
SignalFile read_wfdb(std::string_view header, const std::string& name, const Neighbour& neighbour,
                     const RecordingOptions& options);
std::vector<Event> parse_annotations(std::string_view bytes, const std::string& name, double rate);
void write_wfdb(const SignalFile& file, const Destination& header);

/// Also BDF, which is EDF with 24 bits.
SignalFile read_edf(const Bytes& bytes, std::size_t most_samples);
void write_edf(const SignalFile& file, bool as_bdf, const Destination& destination);

inline ModuleFunction<SignalFile(const Bytes& bytes, const std::string& format,
                                 const RecordingOptions& options)>
    read_sound{"sound_files"};
inline ModuleFunction<void(const SignalFile& file, const std::string& format, const Destination& destination)>
    write_sound{"sound_files"};

/// Before anything is set aside for them.
void check_size(double samples, std::size_t most, const std::string& where);

/// Cut at runs of blanks.
std::vector<std::string_view> words_of(std::string_view line);
/// Control characters become spaces.
std::string on_one_line(std::string text);

}  // namespace calstation
