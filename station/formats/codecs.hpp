#pragma once

// Inside the formats: one reader and one writer for each. `name` is for messages.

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

SignalFile parse_signal_table(std::string_view text, const std::string& name,
                              const RecordingOptions& options);
/// Its tracks must have one rate.
std::string signal_csv(const SignalFile& file);

/// The bytes of a file beside the header; nothing if there is none.
using Neighbour = std::function<std::optional<std::string>(const std::string& name)>;
bool is_wfdb_header(std::string_view text);
SignalFile parse_wfdb(std::string_view header, const std::string& name, const Neighbour& neighbour,
                      std::size_t most_samples);
std::vector<Event> parse_annotations(std::string_view bytes, const std::string& name, double rate);
void write_wfdb(const SignalFile& file, const std::filesystem::path& header);

SignalFile parse_edf(std::string_view bytes, const std::string& name, std::size_t most_samples);
std::string edf_bytes(const SignalFile& file, const Remark& remark);

SignalFile read_sound(const std::filesystem::path& path, std::string_view bytes, const std::string& format,
                      std::size_t most_samples);
void write_sound(const SignalFile& file, const std::string& format, const std::filesystem::path& path,
                 const Remark& remark);

/// Before anything is set aside for them.
void check_size(double samples, std::size_t most, const std::string& where);

/// The lowest and the highest of a track's values, and how many are missing.
struct Extent {
    double low = 0;
    double high = 0;
    std::size_t missing = 0;
};
/// Of the values that are there.
Extent extent_of(const std::vector<double>& values);

/// With every track at the fastest rate. A slower one may have no missing values.
SignalFile at_one_rate(SignalFile file, const Remark& remark);

/// Cut at runs of blanks.
std::vector<std::string_view> words_of(std::string_view line);
/// Control characters become spaces.
std::string on_one_line(std::string text);

}  // namespace calstation
