#include "station/cli/file_reading.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>

#include "station/cli/error_stream.hpp"
#include "station/cli/options.hpp"
#include "station/cli/output.hpp"

namespace calstation::cli {
namespace {

std::string flag_for(const TableOptionName& option) {
    auto flag = "--" + option.key;
    std::ranges::replace(flag, '_', '-');
    return flag;
}

std::vector<Option> named_table_options(bool about_time) {
    std::vector<Option> options;
    for (const auto& each : table_option_names()) {
        if (each.is_about_time == about_time)
            options.push_back({flag_for(each), each.value, each.help, Option::optional, each.choices});
    }
    return options;
}

/// Says nothing for the first second. On a screen it then redraws one line, and elsewhere adds one now and
/// then.
class ProgressLine {
public:
    void operator()(std::string_view task, double share) {
        const auto now = std::chrono::steady_clock::now();
        if (now < next_) return;
        next_ = now + std::chrono::milliseconds(is_screen_ ? 200 : 5000);
        const auto text = fmt::format("{}: {:.0f} %", task, 100 * share);
        // The cursor goes back to the start, so that whatever is said next writes over it.
        write_error(is_screen_ ? "\x1B[K" + text + "\r" : text + "\n");
    }

private:
    bool is_screen_ = isatty(STDERR_FILENO) != 0;
    std::chrono::steady_clock::time_point next_ = std::chrono::steady_clock::now() + std::chrono::seconds(1);
};

}  // namespace

std::vector<Option> table_options() {
    return named_table_options(false);
}

std::vector<Option> recording_options() {
    return std::vector<Option>{{"--rate", "HZ", "The sample rate of a file that has no time column"},
                               {"--map", "OURS=THEIRS,...", "The file's names for channels"},
                               {"--bridge", "", "Fill missing values by straight lines, and say so"},
                               {"--resample", "HZ", "To this rate, also from uneven times"}} +
           named_table_options(true) + table_options();
}

std::vector<Option> part_options() {
    return {{"--from", "S", "Only the part from this time on"}, {"--to", "S", "Only up to this time"}};
}

TableOptions table_reading(const Arguments& arguments) {
    return read_table_options([&](const TableOptionName& option) {
        const auto flag = flag_for(option);
        return arguments.offers(flag) && arguments.has(flag) ? std::optional(arguments.text(flag))
                                                             : std::nullopt;
    });
}

RecordingOptions recording_reading(const Arguments& arguments) {
    return {.rate = arguments.number("--rate", 1e-6, 1e12),
            .table = table_reading(arguments),
            .names = parse_channel_map(arguments.text("--map")),
            .bridge = arguments.has("--bridge"),
            .remark = tell,
            .progress = ProgressLine(),
            .resample = arguments.number("--resample", 1e-6, 1e12),
            .refuses_overloads = true};
}

void choose_part(RecordingOptions& options, const Arguments& arguments) {
    options.from = arguments.number("--from", -1e12, 1e12);
    options.to = arguments.number("--to", -1e12, 1e12);
}

void end_progress() {
    if (isatty(STDERR_FILENO) == 0) return;
    write_error("\x1B[K");
    flush_errors();
}

Json decisions_json(const Decisions& decisions) {
    const auto or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
    Json json = {{"layout", or_null(decisions.layout)},
                 {"sheet", or_null(decisions.sheet)},
                 {"other_sheets", decisions.other_sheets},
                 {"encoding", or_null(decisions.encoding)},
                 {"separator", or_null(decisions.separator)},
                 {"decimal", or_null(decisions.decimal)},
                 {"header_row", decisions.header_line},
                 {"first_row", decisions.first_line},
                 {"last_row", decisions.last_line},
                 {"skipped", Json::array()},
                 {"more_skipped", decisions.more_skipped},
                 {"time", or_null(decisions.time)},
                 {"time_unit", or_null(decisions.time_unit)},
                 {"notes", decisions.notes},
                 {"doubts", decisions.doubts}};
    for (const auto& [first, last, reason] : decisions.skipped)
        json["skipped"].push_back({{"first", first}, {"last", last}, {"reason", to_text(reason)}});
    return json;
}

}  // namespace calstation::cli
