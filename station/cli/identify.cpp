#include "station/signal/identify.hpp"

#include "station/cli/file_reading.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/signal/linear_system.hpp"

namespace calstation::cli {

namespace {

/// A column by its name, or else by its number.
Track track_named(const SignalFile& file, const std::string& name, const RecordingOptions& reading) {
    const auto number = parse_number(name);
    if (number && find_named(file.tracks, name) == nullptr && *number >= 1 &&
        *number <= static_cast<double>(file.tracks.size()))
        return file.tracks[static_cast<std::size_t>(*number) - 1];
    auto chosen = file;
    auto options = reading;
    options.channels = {name};
    choose_tracks(chosen, options);
    return chosen.tracks.at(0);
}

Recording input_and_output(const Arguments& arguments) {
    const auto reading = recording_reading(arguments);
    auto file = read_signals(arguments.text("FILE"), reading);
    file.tracks = {track_named(file, arguments.text("--input"), reading),
                   track_named(file, arguments.text("--output"), reading)};
    if (file.tracks[0].name == file.tracks[1].name)
        fail(Cause::input, "--input and --output name the same column");
    return to_recording(std::move(file), reading);
}

IdentifyOptions options_from(const Arguments& arguments, Values input) {
    IdentifyOptions options{
        .most_delay = arguments.number("--max-delay", 0, 1e9),
        .band = {arguments.number("--from", 0, 1e12), arguments.number("--to", 0, 1e12)},
        .held = arguments.has("--between") ? arguments.text("--between") == "held" : looks_held(input)};
    if (const auto poles = arguments.whole("--poles", 1, 8))
        options.fewest_poles = options.most_poles = static_cast<int>(*poles);
    if (const auto zeros = arguments.whole("--zeros", 0, options.most_poles)) options.zeros = *zeros;
    return options;
}

std::string roots_text(const std::vector<std::complex<double>>& values) {
    std::vector<std::string> parts;
    for (const auto value : values) {
        if (value.imag() >= 0)
            parts.push_back(format_number(value.real(), 4) +
                            (value.imag() > 0 ? " ± " + format_number(value.imag(), 4) + "j" : ""));
    }
    return parts.empty() ? "none" : join(parts) + " rad/s";
}

Plot response_plot(const Recording& data, std::size_t first, const std::vector<double>& modelled) {
    Plot plot{
        "Time (s)",
        false,
        {{data.channels[1].name, {{"measured"}, {"model", "reference"}}}, {data.channels[0].name, {{}}}}};
    for (auto i = first; i < data.size(); ++i) {
        for (const auto& [trace, value] :
             {std::pair{&plot.panels[0].traces.front(), data.channels[1].values[i]},
              {&plot.panels[0].traces.back(), modelled[i - first]},
              {&plot.panels[1].traces.front(), data.channels[0].values[i]}}) {
            trace->x.push_back(data.start + static_cast<double>(i) / data.rate);
            trace->y.push_back(value);
        }
    }
    return plot;
}

int identify_file(const Arguments& arguments) {
    const auto data = input_and_output(arguments);
    const Values input = data.channels[0].values;
    const Values output = data.channels[1].values;
    auto options = options_from(arguments, input);
    const auto found = identify({input, data.rate}, output, options);
    const auto& system = found.system;

    // The figure comes from a fit that has never seen the second half, unless a half is short or at rest.
    const auto half = input.size() / 2;
    const double spread = 0.3 * sample_deviation(input);
    const bool splits = half >= 100 && sample_deviation(input.first(half)) > spread &&
                        sample_deviation(input.subspan(half)) > spread && !options.band.high &&
                        !options.band.low && options.most_delay.value_or(0) < data.duration() / 5;
    const auto tried =
        splits ? identify({input.first(half), data.rate}, output.first(half), options).system : system;
    const auto first = splits ? half : 0;
    const auto modelled = free_response(tried, {input, data.rate}, output, options.held, first);
    const double percent = fit_percent(output.subspan(first), modelled);

    if (arguments.has("--bode"))
        write_plot(arguments.text("--bode"), data.source,
                   bode_plot(system, {input, data.rate}, output, options));
    if (arguments.has("--plot"))
        write_plot(arguments.text("--plot"), data.source, response_plot(data, first, modelled));
    if (arguments.wants_json()) {
        Json candidates = Json::array();
        for (const auto& each : found.candidates)
            candidates.push_back({{"poles", each.poles},
                                  {"zeros", each.zeros},
                                  {"has_delay", each.has_delay},
                                  {"error_percent", 100 * each.error}});
        return say_json({{"numerator", system.numerator},
                         {"denominator", system.denominator},
                         {"delay", system.delay},
                         {"fit_percent", percent},
                         {"fit_on", splits ? "second half" : "all"},
                         {"between", options.held ? "held" : "smooth"},
                         {"candidates", candidates}});
    }
    say_table({{"Numerator", fmt::format("{:.6g}", fmt::join(system.numerator, "  "))},
               {"Denominator", fmt::format("{:.6g}", fmt::join(system.denominator, "  "))},
               {"Delay", format_number(system.delay, 4) + " s"},
               {"Poles", roots_text(roots(system.denominator))},
               {"Zeros", roots_text(roots(system.numerator))},
               {"Gain at rest", format_number(system.at(0).real(), 4)},
               {"Input", options.held ? "held between samples" : "smooth between samples"},
               {"Fit", fmt::format("{:.1f} % {}", percent,
                                   splits ? "of the second half, when fitted to the first alone"
                                          : "of the data that was fitted")}});
    return status::success;
}

}  // namespace

Command identify_command() {
    return {"identify", "Find a continuous model with delay from a record of input and output",
            std::vector<Option>{{"FILE", "", "The record", Option::required},
                                {"--input", "COLUMN", "By name or number", Option::required},
                                {"--output", "COLUMN", "Likewise", Option::required},
                                {"--poles", "N", "Otherwise 1 to 4 are tried"},
                                {"--zeros", "N", "Otherwise any number up to that of the poles"},
                                {"--max-delay", "S", "Otherwise a tenth of the record"},
                                {"--from", "HZ", "The lowest frequency to fit"},
                                {"--to", "HZ", "The highest"},
                                {"--between",
                                 "HOW",
                                 "What the input does between samples; otherwise it is guessed",
                                 Option::optional,
                                 {"held", "smooth"}},
                                {"--bode", "FILE", "Draw the frequency response, as .svg, .png or .html"},
                                {"--plot", "FILE", "Draw the output and the model's"}} +
                recording_options(),
            identify_file};
}

}  // namespace calstation::cli
