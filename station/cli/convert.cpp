#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/signal/resample.hpp"

namespace calstation::cli {

namespace {

int convert_file(const Arguments& arguments) {
    const auto input = arguments.text("IN");
    const auto output = arguments.text("OUT");
    const auto format = arguments.text("--format", format_for_name(output));
    if (format.empty())
        fail(Cause::input, "the name {} does not tell the format; give --format {}", output,
             join(writable_formats(), "|"));
    const auto as_written = [&](std::filesystem::path path) {
        return format == "wfdb" ? path.replace_extension(".hea") : path;
    };
    if (std::error_code absent; std::filesystem::equivalent(as_written(input), as_written(output), absent))
        fail(Cause::input, "{} would overwrite its own source", output);

    auto options = recording_options(arguments);
    options.channels = arguments.list("--channels");
    auto file = read_signals(input, options);
    const auto rate = arguments.number("--resample", 1e-3, 1e6);
    if (rate || options.bridge || (!file.tracks.empty() && file.tracks[0].rate == 0)) {
        auto even = to_recording(file, options);
        if (rate && *rate * even.duration() * static_cast<double>(even.channels.size()) >
                        static_cast<double>(options.most_samples))
            fail(Cause::input, "at {} Hz it would have too many samples", *rate);
        if (rate) even = resample(even, *rate);
        file.tracks.clear();
        for (auto& each : even.channels)
            file.tracks.push_back({each.name, each.unit, even.rate, std::move(each.values)});
    }
    const auto names = names_of(file.tracks);
    write_signals(std::move(file), format, output, tell);
    if (arguments.wants_json())
        return say_json({{"path", as_written(output).string()}, {"format", format}, {"channels", names}});
    say("Wrote " + as_written(output).string());
    return status::success;
}

}  // namespace

Command convert_command() {
    return {"convert", "Write a recording in another format",
            std::vector<Option>{{"IN", "", "Any file that 'inspect' reads", Option::required},
                                {"OUT", "", "The new file", Option::required},
                                {"--format", "FORMAT", "By default, what its name says", Option::optional,
                                 writable_formats()},
                                {"--channels", "A,B", "Only these"},
                                {"--resample", "HZ", "To this rate"}} +
                table_options(),
            convert_file};
}

}  // namespace calstation::cli
