// calstation stats: yields, control charts and gauge R&R, from the store or from a table.

#include "station/cli/options.hpp"
#include "station/cli/studies.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/text_table.hpp"

namespace calstation::cli {

namespace {

std::vector<std::string> labels_in_column(const TextTable& table, const std::string& heading) {
    const auto column = table.require(heading);
    std::vector<std::string> labels;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (labels.emplace_back(table.text(row, column)).empty())
            fail(Cause::input, "{}: the value in column '{}' is missing", table.where(row), heading);
    }
    return labels;
}

/// Neighbouring rows with the same label make one subgroup.
Subgroups subgroups_by_label(const std::vector<double>& values, const std::vector<std::string>& labels) {
    Subgroups groups;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (i == 0 || labels[i] != labels[i - 1]) groups.emplace_back();
        groups.back().push_back(values[i]);
    }
    return groups;
}

void add_chart_or_gauge_study(Study& study, Observations seen, const Arguments& arguments,
                              const TextTable* table) {
    if (arguments.has("--min") || arguments.has("--max")) {
        seen.min = arguments.number("--min", -1e300, 1e300);
        seen.max = arguments.number("--max", -1e300, 1e300);
    }
    if (arguments.has("--gauge-rr")) return add_gauge_study(study, seen);
    const auto subgroup = arguments.text("--subgroup", "1");
    const auto groups = table != nullptr && !parse_number(subgroup)
                            ? subgroups_by_label(seen.values, labels_in_column(*table, subgroup))
                            : in_groups_of(seen.values, arguments.whole("--subgroup", 1, 25).value_or(1));
    add_control_charts(study, seen, groups,
                       arguments.whole("--baseline", 2, 1000000000).value_or(std::ssize(groups)));
}

Study study_of_table(const Arguments& arguments) {
    const auto path = arguments.text("FILE");
    const auto name = parse_heading(arguments.text("--measurement", "value")).name;
    const TextTable table(read_as_table(path), path, {decimal_mark(arguments), name});
    const auto column = table.require(name);
    Observations seen{.name = name, .unit = table.columns()[column].unit, .values = table.numbers(column)};
    if (arguments.has("--gauge-rr")) {
        seen.parts = labels_in_column(table, arguments.text("--part", "part"));
        seen.appraisers = labels_in_column(table, arguments.text("--appraiser", "appraiser"));
    }
    Study study("Statistics of " + std::filesystem::path(path).filename().string());
    add_chart_or_gauge_study(study, seen, arguments, &table);
    return study;
}

int show_statistics(const Arguments& arguments) {
    if (arguments.has("FILE")) return present(study_of_table(arguments), arguments);
    Store store(store_to_read(arguments));
    const auto filter = of_one_kind(store, run_filter(arguments), arguments.has("--simulated"));
    auto study = begin_study("Statistics", filter);
    add_yield(study, store, filter);
    for (const auto* option : {"--gauge-rr", "--subgroup", "--baseline", "--min", "--max", "--step"}) {
        if (arguments.has(option) && !arguments.has("--measurement"))
            fail(Cause::input, "{} needs --measurement", option);
    }
    if (arguments.has("--measurement"))
        add_chart_or_gauge_study(
            study, observations_of(store, filter, arguments.text("--measurement"), arguments.text("--step")),
            arguments, nullptr);
    return present(study, arguments);
}

}  // namespace

Command stats_command() {
    return {
        "stats", "Yield, failures, control charts, capability and gauge R&R",
        std::vector<Option>{
            {"FILE", "", "A table, in place of the store"},
            {"--measurement", "NAME", "Chart this one; of a table, the column (default: value)"},
            {"--step", "NAME", "Where several steps measure it"},
            {"--subgroup", "N|COLUMN", "For X-bar and R, in place of individuals"},
            {"--baseline", "N", "Limits and capability from the first N subgroups"},
            {"--min", "X", "The specification; by default that of the latest run"},
            {"--max", "X", "Likewise"},
            {"--gauge-rr", "", "Gauge R&R; in the store, units are the parts and operators the appraisers"},
            {"--part", "COLUMN", "Default: part"},
            {"--appraiser", "COLUMN", "Default: appraiser"},
            decimal_option()} +
            filter_options() + study_options(),
        show_statistics};
}

}  // namespace calstation::cli
