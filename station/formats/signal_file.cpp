#include "station/formats/signal_file.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/file_draft.hpp"
#include "station/core/files.hpp"
#include "station/core/registry.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/extents.hpp"
#include "station/formats/streams/spool.hpp"
#include "station/formats/tdms/tdms.hpp"
#include "station/formats/text_decoder.hpp"
#include "station/formats/time_axis.hpp"
#include "station/formats/unread_formats.hpp"
#include "station/formats/workbook/sheet_text.hpp"

namespace calstation {

namespace {

namespace fs = std::filesystem;

const std::vector<DeviceFormat>& device_formats() {
    return Registered<DeviceFormat>::all();
}

std::vector<std::string> list_writable_formats() {
    auto names = names_of(device_formats());
    names.insert(names.begin(), "csv");
    names.insert(names.end(), {"edf", "bdf", "wfdb", "wav", "flac", "xlsx"});
    return names;
}

/// As "EDF, BDF and OTHER".
std::string formats_with_events() {
    std::string names = "EDF, BDF";
    for (const auto& format : device_formats()) names += " and " + upper(format.name);
    return names;
}

/// Whether this WFDB header keeps samples in a file of that name.
bool header_lists(const fs::path& header, const std::string& file_name) {
    std::error_code absent;
    if (!fs::is_regular_file(header, absent)) return false;
    const auto text = Bytes::of_file(header).read(0, std::size_t{1} << 20);
    return text.find("\n" + file_name + " ") != std::string::npos ||
           text.find("\n" + file_name + "\t") != std::string::npos;
}

/// A WFDB record may be named by any of its files, or by their stem.
fs::path main_file(const fs::path& path) {
    std::error_code absent;
    if (auto header = fs::path(path) += ".hea"; !fs::exists(path, absent))
        return fs::exists(header, absent) ? header : path;
    auto header = fs::path(path).replace_extension(".hea");
    if ((path.extension() == ".dat" || path.extension() == ".atr") && fs::exists(header, absent))
        return header;
    // The files of a record begin with its name, as 100_e.dat does with 100.
    for (auto stem = path.stem().string(); !stem.empty() && path.extension() != ".hea"; stem.pop_back()) {
        if (header_lists(header.replace_filename(stem + ".hea"), path.filename())) return header;
    }
    return path;
}

/// The format, from the content. Every workbook is a "table" here.
std::string sniff(const Bytes& bytes, const TableOptions& options) {
    const auto beginning = bytes.read(0, 256);
    const auto begins_with_any = [&](std::initializer_list<std::string_view> marks) {
        return std::ranges::any_of(marks, [&](std::string_view mark) { return beginning.starts_with(mark); });
    };
    if (begins_with_any({"RIFF", "RF64"})) return "wav";
    if (begins_with_any({"fLaC"})) return "flac";
    if (begins_with_any({"ID3\x03", "ID3\x04", "\xFF\xFB", "\xFF\xF3"})) return "mp3";
    if (begins_with_any({"TDSm", "TDSh"})) return "tdms";
    if (begins_with_any({"\xFF"
                         "BIOSEMI"}))
        return "edf";
    if (begins_with_any({"0       "}) && beginning.find_first_of("\r\n") == std::string::npos) return "edf";
    refuse_unread_format(bytes);
    if (is_archive(bytes)) return "table";
    std::string text;
    TextDecoder(bytes, options.encoding).append_next(text);
    for (const auto& format : device_formats()) {
        if (format.recognises(text)) return format.name;
    }
    if (lower(fs::path(bytes.name()).extension().string()) == ".hea" || is_wfdb_header(text)) return "wfdb";
    return "table";
}

SignalFile read_tdms_signals(const Bytes& bytes, const RecordingOptions& options) {
    auto tdms = read_tdms(bytes, options.most_samples);
    if (tdms.channels.empty())
        fail(Cause::input, "{}: this TDMS file has no channel of numbers. {}", bytes.name(),
             join(tdms.notes, " "));
    SignalFile file{.format = "tdms", .start = tdms.channels[0].start, .warnings = std::move(tdms.notes)};
    for (const auto& each : tdms.channels) {
        const bool is_shared = std::ranges::count(tdms.channels, each.name, &TdmsChannel::name) > 1;
        const auto label = is_shared ? each.group + "/" + each.name : each.name;
        const double stated =
            each.interval > 0 ? parse_number(format_number(1 / each.interval, 14)).value_or(0) : 0;
        file.tracks.push_back(
            {label, each.unit, stated > 0 ? stated : options.rate.value_or(0), each.values});
        if (std::abs(each.start - file.start) > each.interval / 2)
            file.warnings.push_back(fmt::format(
                "'{}' begins {} s after the first channel, but is read as if they began together.", label,
                format_number(each.start - file.start)));
    }
    return file;
}

SignalFile read_format(const Bytes& bytes, const std::string& format, const RecordingOptions& options) {
    if (format == "table") return read_signal_table(open_table(bytes, options.table), options);
    if (format == "edf") return read_edf(bytes, options.most_samples);
    if (format == "tdms") return read_tdms_signals(bytes, options);
    const auto* device = find_named(device_formats(), format);
    if (device == nullptr && format != "wfdb") return read_sound(bytes, format, options);
    const auto text = TextDecoder({bytes.whole(), bytes.name()}, options.table.encoding).whole();
    if (device != nullptr) return device->parse(text, bytes.name(), options.most_samples);
    const auto neighbour = [folder = fs::path(bytes.name()).parent_path()](const std::string& name) {
        const auto beside = folder / fs::path(name).filename();
        std::error_code absent;
        return fs::is_regular_file(beside, absent) ? std::optional(Bytes::of_file(beside)) : std::nullopt;
    };
    return read_wfdb(text, bytes.name(), neighbour, options);
}

/// As a table needs them: at one rate, with the uneven times that they share, or with no times at all.
SignalFile with_one_time_axis(SignalFile file, const Remark& remark, const FileProgress& progress) {
    const auto shares_times = [&](const Track& each) {
        const auto& first = file.tracks[0].uneven;
        return first && each.uneven && each.uneven->problem == first->problem &&
               each.values.size() == first->times.size();
    };
    if (!file.tracks.empty() && std::ranges::all_of(file.tracks, shares_times)) return file;
    const auto has_no_times = [&](const Track& each) {
        return each.rate == 0 && !each.uneven && each.values.size() == file.tracks[0].values.size();
    };
    if (std::ranges::all_of(file.tracks, has_no_times)) {
        remark("There is no time column to write; --time names one, and --rate makes one.");
        return file;
    }
    require_rates(file);
    return at_one_rate(std::move(file), remark, progress);
}

}  // namespace

SignalFile read_signals(const fs::path& path, const RecordingOptions& options) {
    const auto bytes = Bytes::of_file(main_file(path));
    auto file = read_format(bytes, sniff(bytes, options.table), options);
    file.source = path;
    if (file.decisions) {
        file.warnings = warnings_of(*file.decisions);
        options.note(record_of(*file.decisions, file.source, file.format));
    }
    for (const auto& each : file.warnings) options.remark(file.source + ": " + each);
    choose_tracks(file, options);
    cut_to_part(file, options.from, options.to);
    return file;
}

Recording read_recording(const fs::path& path, const RecordingOptions& options) {
    return to_recording(read_signals(path, options), options);
}

bool is_table(const fs::path& path, const TableOptions& options) {
    return sniff(Bytes::of_file(main_file(path)), options) == "table";
}

TableSource read_as_table(const fs::path& path, const TableOptions& options) {
    const auto bytes = Bytes::of_file(main_file(path));
    const auto format = sniff(bytes, options);
    if (format == "table") return open_table(bytes, options);
    auto file = read_format(bytes, format, {.table = options});
    file.source = path;
    // Where nothing gives a rate, the time counts the samples.
    for (auto& each : file.tracks) each.rate = each.rate > 0 ? each.rate : 1;
    const Destination nowhere{.remark = [](const std::string&) {}};
    Spool text;
    write_csv(at_one_rate(std::move(file), nowhere.remark, {}), nowhere, [&](std::string_view line) {
        text.append(line);
        if (text.size() > std::size_t{1} << 30)
            fail(Cause::input, "{} is over 1 GiB as a table; 'convert --from --to' cuts a part from it",
                 path.string());
    });
    return {text.finish(path.string())};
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

void write_signals(SignalFile file, const std::string& format, const fs::path& path, const Remark& remark,
                   const FileProgress& progress) {
    const Destination destination{format == "wfdb" ? fs::path(path).replace_extension(".hea") : path, remark,
                                  progress};
    const bool is_edf = format == "edf" || format == "bdf";
    const bool is_tabular = format == "csv" || format == "xlsx";
    if (file.tracks.empty() && !is_edf)
        fail(Cause::input, "{} has no channels; 'inspect --json' lists its events", file.source);
    if (!is_tabular) require_rates(file);
    if (is_edf) return write_edf(file, format == "bdf", destination);
    if (const auto* device = find_named(device_formats(), format)) {
        extents_to_write(file, upper(format), true, progress);
        return write_file(path, device->to_text(file, path.filename(), remark));
    }
    if (!file.events.empty())
        remark(fmt::format("Left out, as only {} keep them here: {}.", formats_with_events(),
                           counted(file.events.size(), "event")));
    if (!file.columns_without_numbers.empty())
        remark(fmt::format("Left out, as they hold no numbers: {}.", join(file.columns_without_numbers)));
    if (format == "wfdb") return write_wfdb(file, destination);
    file = with_one_time_axis(std::move(file), remark, progress);
    if (format == "xlsx") return write_xlsx(file, destination);
    if (format != "csv") return write_sound(file, format, destination);
    FileDraft draft(path);
    write_csv(file, destination, [&](std::string_view text) { draft.append(text); });
    draft.commit();
}

}  // namespace calstation
