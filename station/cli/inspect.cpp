#include <cmath>

#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/units.hpp"

namespace calstation::cli {

namespace {

Json track_json(const Track& track) {
    double low = NAN;
    double high = NAN;
    long double sum = 0;
    std::size_t present = 0;
    for (const double value : track.values) {
        if (std::isnan(value)) continue;
        low = std::fmin(low, value);
        high = std::fmax(high, value);
        sum += value;
        ++present;
    }
    return {{"name", track.name},
            {"label", track.label.empty() ? track.name : track.label},
            {"unit", track.unit},
            {"rate", track.rate > 0 ? track.rate : NAN},
            {"samples", track.values.size()},
            {"missing", track.values.size() - present},
            {"min", low},
            {"max", high},
            {"mean", static_cast<double>(sum / present)}};
}

/// A trace ends at each missing stretch, so that no line bridges it.
Plot plot_of(const SignalFile& file, double from, double to) {
    Plot plot{file.tracks.at(0).rate > 0 ? "Time (s)" : "Sample"};
    for (const auto& track : file.tracks) {
        auto& panel = plot.panels.emplace_back(
            Panel{track.unit.empty() ? track.name : track.name + " (" + unit_symbol(track.unit) + ")", {{}}});
        for (std::size_t i = 0; i < track.values.size(); ++i) {
            const double time = file.start + static_cast<double>(i) / (track.rate > 0 ? track.rate : 1);
            if (time < from || time > to) continue;
            auto& trace = panel.traces.back();
            if (!std::isnan(track.values[i])) {
                trace.x.push_back(time);
                trace.y.push_back(track.values[i]);
            } else if (!trace.x.empty() && panel.traces.size() < 500) {
                panel.traces.emplace_back();
            }
        }
    }
    return plot;
}

int inspect(const Arguments& arguments) {
    auto options = recording_options(arguments);
    options.channels = arguments.list("--channels");
    const auto file = read_signals(arguments.text("FILE"), options);
    Json json = {{"format", file.format}, {"channels", Json::array()}, {"events", Json::array()}};
    for (const auto& each : file.tracks) json["channels"].push_back(track_json(each));
    for (const auto& each : file.events)
        json["events"].push_back(
            {{"time", each.time}, {"duration", each.duration}, {"label", each.label}, {"note", each.note}});
    if (arguments.has("--plot")) {
        if (file.tracks.empty() || file.tracks.size() > 32)
            fail(Cause::input, "a picture takes 1 to 32 channels, not {}; see --channels",
                 file.tracks.size());
        write_plot(arguments.text("--plot"), file.source,
                   plot_of(file, arguments.number("--from", -1e12, 1e12).value_or(-INFINITY),
                           arguments.number("--to", -1e12, 1e12).value_or(INFINITY)));
    }
    if (arguments.wants_json()) return say_json(json);

    say(fmt::format("{}: {}, {}", file.format, counted(file.tracks.size(), "channel"),
                    counted(file.events.size(), "event")));
    std::vector<std::vector<std::string>> rows = {
        {"Channel", "Unit", "Rate (Hz)", "Samples", "Missing", "Min", "Max", "Mean"}};
    for (const auto& each : json["channels"]) {
        const std::string name = each["name"];
        const std::string label = each["label"];
        auto& row = rows.emplace_back(std::vector<std::string>{
            lower(name) == lower(label) ? label : fmt::format("{} ({})", name, label), each["unit"]});
        for (const auto* key : {"rate", "samples", "missing", "min", "max", "mean"})
            row.push_back(std::isnan(each[key].get<double>()) ? "?" : format_number(each[key]));
    }
    if (!file.tracks.empty()) say_table(rows);
    for (const auto& each : file.tracks) {
        if (!each.first_missing.empty()) say(each.first_missing);
    }
    return status::success;
}

}  // namespace

Command inspect_command() {
    return {
        "inspect", "Describe a recording in any format that calstation reads",
        std::vector<Option>{{"FILE", "", "A table, a polygraph chart, WFDB, EDF or sound", Option::required},
                            {"--channels", "A,B", "Only these"},
                            {"--plot", "FILE", "Draw it, as .svg, .png or .html"},
                            {"--from", "S", "Where the picture begins"},
                            {"--to", "S", "Where it ends"}} +
            table_options(),
        inspect};
}

}  // namespace calstation::cli
