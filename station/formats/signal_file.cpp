#include "station/formats/signal_file.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/registry.hpp"
#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/encoding.hpp"

namespace calstation {

namespace {

namespace fs = std::filesystem;

const std::vector<DeviceFormat>& device_formats() {
    return Registered<DeviceFormat>::all();
}

std::vector<std::string> list_writable_formats() {
    auto names = names_of(device_formats());
    names.insert(names.begin(), "csv");
    names.insert(names.end(), {"edf", "wfdb", "wav", "flac"});
    return names;
}

/// As "EDF and OTHER".
std::string formats_with_events() {
    auto names = names_of(device_formats());
    names.insert(names.begin(), "edf");
    return upper(join(names, " and "));
}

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

/// The format, from the content. A text format's bytes are decoded in place.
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
    for (const auto& format : device_formats()) {
        if (format.recognises(bytes)) return format.name;
    }
    if (lower(path.extension().string()) == ".hea" || is_wfdb_header(bytes)) return "wfdb";
    return "table";
}

SignalFile parse(const std::string& bytes, const std::string& format, const fs::path& path,
                 const RecordingOptions& options) {
    if (format == "table") return parse_signal_table(bytes, path, options);
    if (const auto* device = find_named(device_formats(), format))
        return device->parse(bytes, path, options.most_samples);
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
    static const auto names = list_writable_formats();
    return names;
}

std::string format_for_name(const fs::path& path) {
    const auto ending = lower(path.extension().string()).erase(0, 1);
    if (ending == "hea") return "wfdb";
    for (const auto& format : device_formats()) {
        if (format.has_ending(ending)) return format.name;
    }
    return std::ranges::count(writable_formats(), ending) > 0 ? ending : "";
}

void write_signals(SignalFile file, const std::string& format, const fs::path& path, const Remark& remark) {
    if (file.tracks.empty() && format != "edf")
        fail(Cause::input, "{} has no channels; 'inspect --json' lists its events", file.source);
    if (format == "edf") return write_file(path, edf_bytes(file, remark));
    if (const auto* device = find_named(device_formats(), format))
        return write_file(path, device->to_text(file, path.filename(), remark));
    if (!file.events.empty())
        remark(fmt::format("Left out, as only {} keep them here: {}.", formats_with_events(),
                           counted(file.events.size(), "event")));
    if (format == "wfdb") return write_wfdb(file, fs::path(path).replace_extension(".hea"));
    file = at_one_rate(std::move(file), remark);
    if (format == "csv") return write_file(path, signal_csv(file));
    write_sound(file, format, path, remark);
}

}  // namespace calstation
