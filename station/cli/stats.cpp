// calstation stats: yields, control charts and gauge R&R, from the store or from a table.

#include <algorithm>
#include <fstream>

#include "station/cli/file_reading.hpp"
#include "station/cli/options.hpp"
#include "station/cli/studies.hpp"
#include "station/cli/table_study.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/line_studies.hpp"

namespace calstation::cli {

namespace {

/// Without `groups`, they are as large as --subgroup says.
void add_chart_or_gauge_study(Study& study, Observations seen, const Arguments& arguments,
                              Subgroups groups = {}) {
    if (arguments.has("--min") || arguments.has("--max")) {
        seen.min = arguments.number("--min", -1e300, 1e300);
        seen.max = arguments.number("--max", -1e300, 1e300);
    }
    if (arguments.has("--gauge-rr")) return add_gauge_study(study, seen);
    if (groups.empty()) groups = in_groups_of(seen.values, arguments.whole("--subgroup", 1, 25).value_or(1));
    add_control_charts(study, seen, groups,
                       arguments.whole("--baseline", 2, 1000000000).value_or(std::ssize(groups)));
}

void refuse_store_as_table(const std::string& path) {
    constexpr std::string_view signature = "SQLite format 3";
    if (std::error_code unreadable; !std::filesystem::is_regular_file(path, unreadable)) return;
    std::string start(signature.size(), ' ');
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
    if (start == signature)
        fail(Cause::input, "{0} is a store, not a table; name it with --db: calstation stats --db {0}", path);
}

/// Before the table is read, since a measurement's name in a row would be taken for the heading.
void refuse_long_export(std::string_view text, const std::string& path) {
    const auto headings = text.substr(0, text.find('\n'));
    const auto has = [&](std::string_view name) { return headings.find(name) != std::string_view::npos; };
    if (has("run_verdict") && has("other_fields") && has("equals") && !has("failed"))
        fail(Cause::input,
             "{} is a long export, with a row for each measurement; export with --wide, or study the store",
             path);
}

/// Filters choose stored runs, not rows. Those that scripts for 0.1.0 may give are only warned of.
std::vector<std::string> check_filters_of_table(const Arguments& arguments) {
    const std::vector<std::string> released = {"--serial", "--procedure", "--operator", "--since", "--until"};
    std::vector<std::string> warnings;
    for (const auto& option : filter_options()) {
        if (!arguments.has(option.name) || option.name == "--part") continue;
        if (std::ranges::count(released, option.name) == 0)
            fail(Cause::input,
                 "{0} chooses stored runs, not the rows of a table; export with {0}, or study the store",
                 option.name);
        warnings.push_back(
            fmt::format("{} was ignored: it chooses stored runs, not the rows of a table.", option.name));
    }
    if (arguments.has("--part") && !arguments.has("--gauge-rr"))
        warnings.emplace_back(
            "--part was ignored: with a table it names the column of parts for --gauge-rr, and chooses no "
            "rows.");
    return warnings;
}

Study study_of_table(const Arguments& arguments) {
    const auto path = arguments.text("FILE");
    const auto options = table_reading(arguments);
    const auto wanted = parse_heading(split(arguments.text("--measurement", "value") + ",", ',')[0]).name;
    const auto ignored = check_filters_of_table(arguments);
    refuse_store_as_table(path);
    const auto source = read_as_table(path, options);
    refuse_long_export(source.text.view(0, std::min<std::size_t>(source.text.size(), 1000)), path);
    const TextTable table(source, options, {.heading = parse_number(wanted) ? "" : wanted});
    auto found = observations_in(table, arguments);
    found.remarks.insert(found.remarks.begin(), ignored.begin(), ignored.end());
    Subgroups groups;
    if (const auto subgroup = arguments.text("--subgroup", "1");
        !parse_number(subgroup) && !arguments.has("--gauge-rr")) {
        groups = subgroups_by_label(table, subgroup, found);
    } else if (found.trials > 1 && table.rows() > 1 && !arguments.has("--subgroup")) {
        groups = in_groups_of(found.seen.values, found.trials);
    }
    Study study("Statistics of " + std::filesystem::path(path).filename().string());
    add_chart_or_gauge_study(study, found.seen, arguments, groups);
    for (const auto& remark : found.remarks) study.add(report::Paragraph{remark});
    study.json()["read_as"] = decisions_json(table.decisions());
    study.json()["warnings"] = found.remarks;
    return study;
}

MeasurementQuestion measurement_question(const Arguments& arguments) {
    MeasurementQuestion question{
        .choice = {.name = arguments.text("--measurement"), .step = arguments.text("--step")},
        .has_own_limits = arguments.has("--min") || arguments.has("--max"),
        .min = arguments.number("--min", -1e300, 1e300),
        .max = arguments.number("--max", -1e300, 1e300)};
    if (question.choice.name.empty()) fail(Cause::input, "--measurement takes the name of a measurement");
    if (arguments.has("--gauge-rr")) return question;
    question.subgroup = static_cast<std::size_t>(arguments.whole("--subgroup", 1, 25).value_or(1));
    if (const auto baseline = arguments.whole("--baseline", 2, 1000000000))
        question.baseline = static_cast<std::size_t>(*baseline);
    return question;
}

Study gauge_study_of_runs(Results& results, const StudyScope& scope, const Arguments& arguments) {
    auto study = begin_study("Statistics", scope.filter);
    const auto question = measurement_question(arguments);
    add_chart_or_gauge_study(study,
                             observations_of(results, scope.filter, question.choice.name,
                                             question.choice.step, question.has_own_limits),
                             arguments);
    add_yield(study, results, scope);
    add_failures(study, results, scope);
    return study;
}

void check_statistics_options(const Arguments& arguments) {
    for (const auto* option : {"--by", "--attempts"}) {
        if (arguments.has(option) && arguments.has("FILE"))
            fail(Cause::input, "{} is for stored runs, and a table has none; leave out one of the two",
                 option);
        if (arguments.has(option) && arguments.has("--gauge-rr"))
            fail(Cause::input, "--gauge-rr takes every attempt of the runs as one study; leave out {}",
                 option);
    }
    for (const auto* option : {"--gauge-rr", "--subgroup", "--baseline", "--min", "--max", "--step"}) {
        if (arguments.has(option) && !arguments.has("--measurement") && !arguments.has("FILE"))
            fail(Cause::input, "{} needs --measurement", option);
    }
}

int show_statistics(const Arguments& arguments) {
    check_statistics_options(arguments);
    if (arguments.has("FILE")) return present(study_of_table(arguments), arguments);
    StudyScope scope{.filter = run_filter(arguments), .by = grouping(arguments)};
    if (arguments.has("--attempts")) scope.attempts = parse_attempts(arguments.text("--attempts"));
    Results results(results_address(arguments));
    scope.filter = of_one_kind(results, scope.filter, arguments.has("--simulated"));
    if (arguments.has("--gauge-rr"))
        return present(gauge_study_of_runs(results, scope, arguments), arguments);
    if (!arguments.has("--measurement")) return present(statistics_study(results, scope), arguments);
    return present(statistics_study(results, scope, measurement_question(arguments)), arguments);
}

}  // namespace

Command stats_command() {
    auto filters = filter_options();
    find_named(filters, "--part")->help += "; of a table, the column of the parts (default: part)";
    return {
        "stats", "Yield, failures, control charts, capability and gauge R&R",
        std::vector<Option>{
            {"FILE", "", "A table, in place of the store"},
            {"--measurement", "NAME",
             "Chart this one; of a table, the column by name or number, or A,B,C for several trials"},
            grouping_option(),
            {"--attempts",
             "WHICH",
             "The runs of a unit whose failures and values count; by default its first, with --serial all",
             Option::optional,
             {"first", "last", "all"}},
            {"--step", "NAME", "Where several steps measure it"},
            {"--subgroup", "N|COLUMN", "For X-bar and R, in place of individuals"},
            {"--baseline", "N", "Limits and capability from the first N subgroups"},
            {"--min", "X", "The specification; by default the stored limits"},
            {"--max", "X", "Likewise"},
            {"--gauge-rr", "", "Gauge R&R; in the store, units are the parts and operators the appraisers"},
            {"--appraiser", "COLUMN", "Default: appraiser, or operator"}} +
            table_options() + filters + study_options(),
        show_statistics};
}

}  // namespace calstation::cli
