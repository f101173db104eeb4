#include "reports/formats.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

const report::Format& format_for(const Arguments& arguments) {
    if (arguments.has("--format")) return *find_named(report::formats(), arguments.text("--format"));
    for (const auto& format : report::formats()) {
        if (lower(arguments.text("--output")).ends_with(format.extension)) return format;
    }
    fail(Cause::input, "give --format; {}", suggest("", names_of(report::formats())));
}

int write_report(const Arguments& arguments) {
    const auto& format = format_for(arguments);
    const auto database = existing_store(arguments);
    const auto output = arguments.text("--output", "-");
    if (std::error_code absent; std::filesystem::equivalent(output, database, absent))
        fail(Cause::input, "{} is the store itself", output);
    const auto record = Store(database).load(arguments.text("RUN"), format.needs_transcript);
    if (output == "-") {
        write_out(format.write(record));
        return status::success;
    }
    write_file(output, format.write(record));
    if (arguments.wants_json())
        return say_json({{"id", record.header.id}, {"format", format.name}, {"path", output}});
    say("Wrote " + output);
    return status::success;
}

}  // namespace

Command report_command() {
    return {"report",
            "Write a stored run's report",
            {{"RUN", "", "An id, the start of one, or 'last'", Option::required},
             {"--format", "FORMAT", "By default, what the file's name says", Option::optional,
              names_of(report::formats())},
             {"--output", "FILE", "By default, standard output"}},
            write_report};
}

}  // namespace calstation::cli
