#include "station/cli/file_reading.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"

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

    auto options = recording_reading(arguments);
    options.channels = arguments.list("--channels");
    options.refuses_overloads = false;  // a table keeps them, and each other format refuses them itself
    choose_part(options, arguments);
    auto file = read_signals(input, options);
    if (options.resample || options.bridge) file = made_even(std::move(file), options);
    const auto names = names_of(file.tracks);
    write_signals(std::move(file), format, output, tell, options.progress);
    end_progress();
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
                                {"--channels", "A,B", "Only these"}} +
                part_options() + recording_options(),
            convert_file};
}

}  // namespace calstation::cli
