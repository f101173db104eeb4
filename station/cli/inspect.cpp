#include <algorithm>
#include <cmath>

#include "station/cli/file_reading.hpp"
#include "station/cli/options.hpp"
#include "station/cli/recording_plot.hpp"
#include "station/core/units.hpp"
#include "station/formats/extents.hpp"
#include "station/formats/time_axis.hpp"

namespace calstation::cli {

namespace {

Json track_json(const Track& track, const Extent& extent) {
    const bool has_readings = extent.readings > 0;
    return {{"name", track.name},
            {"label", track.label.empty() ? track.name : track.label},
            {"unit", track.unit},
            {"rate", track.rate > 0 ? track.rate : NAN},
            {"samples", track.values.size()},
            {"missing", extent.missing},
            {"overloads", extent.overloads},
            {"min", has_readings ? extent.low : NAN},
            {"max", has_readings ? extent.high : NAN},
            {"mean", static_cast<double>(extent.sum / extent.readings)}};
}

/// Sentences on the tracks: where values are first missing, and overloads.
std::vector<std::string> findings_in(const SignalFile& file, const std::vector<Extent>& extents) {
    std::vector<std::string> findings;
    for (std::size_t index = 0; index < extents.size(); ++index) {
        const auto& track = file.tracks[index];
        if (!track.first_missing.empty() && std::ranges::count(findings, track.first_missing) == 0)
            findings.push_back(track.first_missing);
        if (const auto& extent = extents[index]; extent.overloads > 0)
            findings.push_back(fmt::format(
                "'{}' has {}, the first {}. Min, max and mean are of the other values.", track.name,
                counted(extent.overloads, "overload"), moment_of(file, track, extent.first_overload)));
    }
    return findings;
}

void say_decisions(const Decisions& decisions, const SignalFile& file) {
    std::vector<std::vector<std::string>> rows;
    const auto add = [&](const char* what, const std::string& text) {
        if (!text.empty()) rows.push_back({what, text});
    };
    add("Layout", decisions.layout);
    add("Sheet", decisions.sheet);
    add("Other sheets", join(decisions.other_sheets));
    add("Encoding", decisions.encoding);
    add("Separator", decisions.separator);
    add("Decimal mark", decisions.decimal);
    add("Headings",
        decisions.header_line == 0 ? "none" : lines_text(decisions.header_line, decisions.header_line));
    add("Data", lines_text(decisions.first_line, decisions.last_line));
    add("Skipped", skipped_text(decisions.skipped, decisions.more_skipped));
    add("Time", decisions.time.empty() ? "none; --time names a column, and --rate gives a rate"
                                       : time_text(decisions));
    add("No numbers in", join(file.columns_without_numbers));
    say_table(rows);
    say();
}

void say_channels(const Json& channels, const SignalFile& file) {
    std::vector<std::vector<std::string>> rows = {
        {"Channel", "Unit", "Rate (Hz)", "Samples", "Missing", "Min", "Max", "Mean"}};
    for (const auto& each : channels) {
        const std::string name = each["name"];
        const std::string label = each["label"];
        auto& row = rows.emplace_back(std::vector<std::string>{
            lower(name) == lower(label) ? label : fmt::format("{} ({})", name, label), each["unit"]});
        for (const auto* key : {"rate", "samples", "missing", "min", "max", "mean"})
            row.push_back(std::isnan(each[key].get<double>()) ? "?" : format_number(each[key]));
        if (file.tracks[rows.size() - 2].uneven) row[2] = "uneven";
    }
    if (!channels.empty()) say_table(rows);
}

int inspect(const Arguments& arguments) {
    auto options = recording_reading(arguments);
    options.channels = arguments.list("--channels");
    options.refuses_overloads = false;
    std::vector<std::string> warnings;
    options.remark = [&](const std::string& text) { warnings.push_back(text); };
    auto part = options;
    choose_part(part, arguments);
    // Programs that ask for a picture of a part get the figures of the whole.
    const bool is_only_plot_cut = arguments.has("--plot") && arguments.wants_json();
    auto file = read_signals(arguments.text("FILE"), is_only_plot_cut ? options : part);
    warnings = file.warnings;
    if (options.resample) file = made_even(std::move(file), options);

    const auto extents = extents_of(file.tracks, options.progress);
    const auto findings = findings_in(file, extents);
    Json json = {{"format", file.format}, {"channels", Json::array()}, {"events", Json::array()}};
    for (std::size_t index = 0; index < extents.size(); ++index)
        json["channels"].push_back(track_json(file.tracks[index], extents[index]));
    for (const auto& each : file.events)
        json["events"].push_back(
            {{"time", each.time}, {"duration", each.duration}, {"label", each.label}, {"note", each.note}});
    json["start"] = file.start;
    json["columns_without_numbers"] = file.columns_without_numbers;
    json["read_as"] = file.decisions ? decisions_json(*file.decisions) : Json();
    json["findings"] = findings;
    json["warnings"] = warnings;
    if (arguments.has("--plot")) {
        auto shown = file;
        if (is_only_plot_cut) cut_to_part(shown, part.from, part.to);
        write_plot(arguments.text("--plot"), file.source, recording_plot(shown, options.progress));
    }
    end_progress();
    if (arguments.wants_json()) return say_json(json);

    say(fmt::format("{}: {}, {}", file.format, counted(file.tracks.size(), "channel"),
                    counted(file.events.size(), "event")));
    if (file.decisions) say_decisions(*file.decisions, file);
    say_channels(json["channels"], file);
    for (const auto& sentences :
         {file.decisions ? file.decisions->notes : std::vector<std::string>(), findings, warnings}) {
        for (const auto& each : sentences) say(each);
    }
    return status::success;
}

}  // namespace

Command inspect_command() {
    return {"inspect", "Describe a recording in any format that calstation reads, and say how it was read",
            std::vector<Option>{
                {"FILE", "", "A table, a workbook, a polygraph chart, WFDB, EDF, BDF, TDMS or sound",
                 Option::required},
                {"--channels", "A,B", "Only these"},
                {"--plot", "FILE", "Draw it, as .svg, .png or .html"}} +
                part_options() + recording_options(),
            inspect};
}

}  // namespace calstation::cli
