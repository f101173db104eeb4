#include "station/formats/signal_file.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/encoding.hpp"

namespace calstation {

namespace {

namespace fs = std::filesystem;

/// A WFDB record may be named by any of its files, or by their stem.
fs::path main_file(const fs::path& path) {
    std::error_code absent;
    if (auto header = fs::path(path) += ".hea"; !fs::exists(path, absent) && fs::exists(header, absent))
        return header;
    const auto header = fs::path(path).replace_extension(".hea");
    return (path.extension() == ".dat" || path.extension() == ".atr") && fs::exists(header, absent) &&
                   fs::exists(path, absent)
               ? header
               : path;
}

/// A text format's bytes are decoded in place.
std::string sniff(std::string& bytes, const fs::path& path) {
    if (bytes.starts_with("RIFF") || bytes.starts_with("RF64")) return "wav";
    if (bytes.starts_with("fLaC")) return "flac";
    if (bytes.starts_with("ID3\x03") || bytes.starts_with("ID3\x04") || bytes.starts_with("\xFF\xFB") ||
        bytes.starts_with("\xFF\xF3"))
        return "mp3";
    if (bytes.starts_with("\xFF"
                          "BIOSEMI"))
        fail(Cause::input, "{} is a BDF file, which calstation does not read; export it as EDF",
             path.string());
    if (bytes.starts_with("0       ") && bytes.find_first_of("\r\n") >= 256) return "edf";
    bytes = decode_text(bytes, path);
    return is_ncca(bytes)                                                        ? "ncca"
           : lower(path.extension().string()) == ".hea" || is_wfdb_header(bytes) ? "wfdb"
                                                                                 : "table";
}

SignalFile parse(const std::string& bytes, const std::string& format, const fs::path& path,
                 const RecordingOptions& options) {
    if (format == "table") return parse_signal_table(bytes, path, options);
    if (format == "ncca") return parse_ncca(bytes, path, options.most_samples);
    if (format == "edf") return parse_edf(bytes, path, options.most_samples);
    if (format != "wfdb") return read_sound(path, bytes, format, options.most_samples);
    const auto neighbour = [&](const std::string& name) {
        const auto beside = path.parent_path() / fs::path(name).filename();
        std::error_code absent;
        return fs::is_regular_file(beside, absent) ? std::optional(read_file(beside)) : std::nullopt;
    };
    return parse_wfdb(bytes, path, neighbour, options.most_samples);
}

}  // namespace

std::string format_of(const fs::path& path) {
    auto bytes = read_file(main_file(path));
    return sniff(bytes, main_file(path));
}

SignalFile read_signals(const fs::path& path, const RecordingOptions& options) {
    const auto main = main_file(path);
    auto bytes = read_file(main);
    const auto format = sniff(bytes, main);
    auto file = parse(bytes, format, main, options);
    file.source = path;
    choose_tracks(file, options);
    return file;
}

Recording read_recording(const fs::path& path, const RecordingOptions& options) {
    return to_recording(read_signals(path, options), options);
}

std::string read_as_table(const fs::path& path) {
    const auto main = main_file(path);
    auto bytes = read_file(main);
    const auto format = sniff(bytes, main);
    return format == "table"
               ? bytes
               : signal_csv(at_one_rate(parse(bytes, format, main, {}), [](const std::string&) {}));
}

const std::vector<std::string>& writable_formats() {
    static const std::vector<std::string> names = {"csv", "ncca", "edf", "wfdb", "wav", "flac"};
    return names;
}

std::string format_for_name(const fs::path& path) {
    const auto ending = lower(path.extension().string()).erase(0, 1);
    if (ending == "hea") return "wfdb";
    if (ending == "txt" || (ending.size() == 3 && ending.find_first_not_of("0123456789") == 2)) return "ncca";
    return std::ranges::count(writable_formats(), ending) > 0 ? ending : "";
}

void write_signals(SignalFile file, const std::string& format, const fs::path& path, const Remark& remark) {
    if (file.tracks.empty() && format != "edf")
        fail(Cause::input, "{} has no channels; 'inspect --json' lists its events", file.source);
    if (!file.events.empty() && format != "edf" && format != "ncca")
        remark(fmt::format("Left out, as only EDF and NCCA keep them here: {}.",
                           counted(file.events.size(), "event")));
    if (format == "edf") return write_file(path, edf_bytes(file, remark));
    if (format == "ncca") return write_file(path, ncca_text(file, path.filename(), remark));
    if (format == "wfdb") return write_wfdb(file, fs::path(path).replace_extension(".hea"));
    file = at_one_rate(std::move(file), remark);
    format == "csv" ? write_file(path, signal_csv(file)) : write_sound(file, format, path, remark);
}

}  // namespace calstation
