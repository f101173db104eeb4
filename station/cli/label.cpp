#include "station/app/configuration.hpp"
#include "station/app/labelling.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {
namespace {

label::Format label_format(const Arguments& arguments) {
    const char* by_name = lower(arguments.text("--output")).ends_with(".pdf") ? "pdf" : "zpl";
    return label::format_named(arguments.text("--format", by_name)).value_or(label::Format::zpl);
}

int write_label(const Arguments& arguments) {
    const auto layout =
        arguments.has("--layout") ? label::load_layout(arguments.text("--layout")) : label::Layout();
    const auto format = label_format(arguments);
    const auto database = store_to_read(arguments, LaterFailures::fetch);
    const auto output = arguments.text("--output", "-");
    if (std::error_code absent; std::filesystem::equivalent(output, database, absent))
        fail(Cause::input, "{} is the store itself", output);
    if (output == "-" && arguments.wants_json())
        fail(Cause::input, "--json needs --output, for the label itself");
    Store store(database);
    const auto record = store.load(arguments.text("RUN"));
    const auto made =
        stored_run_label(store, record, layout, format, load_laboratory(arguments.text("--config")));
    if (output == "-") {
        write_out(made.bytes);
        return status::success;
    }
    write_file(output, made.bytes);
    if (arguments.wants_json()) {
        return say_json({{"id", record.header.id},
                         {"format", label::to_string(format)},
                         {"path", output},
                         {"lines", made.lines},
                         {"content", made.content},
                         {"copies", layout.copies}});
    }
    say("Wrote " + output);
    return status::success;
}

}  // namespace

Command label_command() {
    return {"label",
            "Write the label of a run that passed",
            {{"RUN", "", "An id, the start of one, or 'last'", Option::required},
             {"--format",
              "FORMAT",
              "By default pdf if the file's name says so, else zpl",
              Option::optional,
              {"zpl", "pdf"}},
             {"--output", "FILE", "A file, or a printer's device. By default, standard output"},
             {"--layout", "FILE", "Its size, lines and symbol, in TOML. By default 57 × 32 mm at 203 dpi"}},
            write_label};
}

}  // namespace calstation::cli
