#include "station/cli/table_study.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "station/cli/exported_columns.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation::cli {
namespace {

bool is_trial_name(const std::string& name) {
    static const std::set<std::string> words = {"trial",   "run",         "rep",  "repeat",  "replicate",
                                                "reading", "measurement", "meas", "versuch", "messung",
                                                ""};
    const auto stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
    return stem.size() < name.size() && words.contains(join(words_in_name(stem), ""));
}

/// "value"; or a gauge study's columns such as "Trial 1"; or the only column of numbers that does more than
/// count.
std::vector<std::size_t> default_columns(const TextTable& table, bool is_gauge_study) {
    if (const auto column = table.find("value")) return {*column};
    static const std::set<std::string> labels = {"part", "appraiser", "operator", "sample",
                                                 "n",    "no",        "nr",       "index",
                                                 "id",   "serial",    "subgroup", "trial"};
    std::vector<std::size_t> numeric;
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        const auto name = join(words_in_name(table.columns()[column].name), "");
        if (table.is_numeric(column, true) && !labels.contains(name)) numeric.push_back(column);
    }
    std::vector<std::string> names;
    names.reserve(numeric.size());
    for (const auto column : numeric) names.push_back(table.columns()[column].name);
    // A meter's reply has all its readings on one line.
    if (table.rows() == 1 && table.decisions().header_line == 0 && !numeric.empty()) return numeric;
    if (numeric.size() == 1 ||
        (is_gauge_study && !names.empty() && std::ranges::all_of(names, is_trial_name)))
        return numeric;
    if (numeric.empty())
        fail(Cause::input, "{} has no column 'value', and no other column of numbers", table.name());
    fail(Cause::input, "{} has no column 'value'; choose with --measurement from: {}", table.name(),
         join(names));
}

std::vector<std::size_t> measured_columns(const TextTable& table, const Arguments& arguments) {
    if (!arguments.has("--measurement")) return default_columns(table, arguments.has("--gauge-rr"));
    const auto exported = exported_columns(table);
    const auto find = [&](const std::string& name) {
        const auto column = find_exported_column(exported, name, table.name());
        return column ? column : find_column(table.columns(), name, table.name());
    };
    if (const auto column = find(arguments.text("--measurement"))) return {*column};
    std::vector<std::size_t> columns;
    for (const auto& name : arguments.list("--measurement")) {
        const auto found = find(name);
        const auto column = found ? *found : table.require(name);
        if (std::ranges::count(columns, column) > 0)
            fail(Cause::input, "--measurement names '{}' twice", name);
        columns.push_back(column);
    }
    if (columns.empty()) fail(Cause::input, "--measurement names no column");
    return columns;
}

/// An export spells out what a spreadsheet must not take for a number.
bool is_exported_overload(std::string_view cell) {
    return cell.starts_with("overload (") || cell == "nan" || cell == "inf" || cell.ends_with("-inf");
}

/// All of them, but for an export's overloads, and its units that were not measured, as after an earlier step
/// failed.
void choose_studied_rows(const TextTable& table, const std::vector<std::size_t>& columns, bool is_export,
                         TableObservations& found) {
    std::size_t unmeasured = 0;
    std::size_t overloads = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto is_empty = [&](std::size_t column) {
            return table.text(row, column).empty() && !table.lacks(row, column);
        };
        const auto is_overloaded = [&](std::size_t column) {
            return is_exported_overload(table.text(row, column));
        };
        if (is_export && std::ranges::all_of(columns, is_empty)) {
            ++unmeasured;
        } else if (is_export && std::ranges::any_of(columns, is_overloaded)) {
            ++overloads;
        } else {
            found.rows.push_back(row);
        }
    }
    if (unmeasured > 0)
        found.remarks.push_back(
            fmt::format("Left out: {} without this measurement.", counted(unmeasured, "row")));
    if (overloads > 0)
        found.remarks.push_back(
            fmt::format("Left out: {} with no number, such as an overload.", counted(overloads, "row")));
}

/// The whole column, but only `rows` of an export are read, since its others may hold words.
std::vector<double> readings_of_rows(const TextTable& table, std::size_t column,
                                     const std::vector<std::size_t>& rows) {
    if (rows.size() == table.rows()) return table.readings(column);
    std::vector<double> values(table.rows());
    for (const auto row : rows) values[row] = table.number(row, column).value_or(NAN);
    return values;
}

void check_exported_runs(const TextTable& table, const Arguments& arguments, TableObservations& found) {
    const auto texts_under = [&](std::string_view heading) {
        std::multiset<std::string_view> texts;
        if (const auto column = table.find(heading)) {
            for (const auto row : found.rows) texts.insert(table.text(row, *column));
        }
        return texts;
    };
    if (texts_under("simulated").contains("SIMULATED"))
        found.remarks.emplace_back("SIMULATED: the table has runs that measured no real unit.");
    if (arguments.has("--gauge-rr")) return;
    if (const auto parts = texts_under("part"); !parts.empty() && *parts.begin() != *parts.rbegin())
        fail(Cause::input,
             "{} has runs of several parts, such as '{}' and '{}', which have no Cpk in common; export one "
             "with --part, or study the store",
             table.name(), *parts.begin(), *parts.rbegin());
    auto serials = texts_under("serial");
    serials.erase("");
    const std::set<std::string_view> units(serials.begin(), serials.end());
    if (units.size() < serials.size())
        found.remarks.push_back(
            fmt::format("The values include {}, so some units count more than once. For one value of each "
                        "unit, export with --attempts first.",
                        counted(serials.size() - units.size(), "retest")));
}

/// An export then has the limits in columns beside the value, and none in its heading.
bool has_limits_in_rows(const std::vector<ExportedColumn>& exported, std::size_t column) {
    if (column + 1 >= exported.size()) return false;
    const auto& name = exported[column].heading.name;
    const auto& next = exported[column + 1].heading.name;
    return next == name + " min" || next == name + " max";
}

std::vector<double> checked_readings(const TextTable& table, std::size_t column,
                                     const std::vector<std::size_t>& rows, const std::string& own_unit,
                                     const std::string& unit) {
    auto values = readings_of_rows(table, column, rows);
    const auto conversion =
        own_unit.empty() || unit.empty() ? UnitConversion() : find_conversion(own_unit, unit);
    if (!conversion)
        fail(Cause::input, "{}: column '{}' is in {}, and the first in {}", table.name(),
             table.columns()[column].name, own_unit, unit);
    for (const auto row : rows) {
        if (std::isnan(values[row])) table.refuse_missing(row, column);
        if (!is_reading(values[row]))
            fail(Cause::input, "{}: '{}' is an overload, not a reading", table.where(row),
                 table.text(row, column));
        values[row] = (*conversion)(values[row]);
    }
    return values;
}

/// One for each value. In a sheet with a column for each trial, a label stands only in the first of its rows.
std::vector<std::string> labels_in_column(const TextTable& table, std::size_t column,
                                          TableObservations& found) {
    std::vector<std::string> labels;
    std::size_t filled_in = 0;
    for (const auto row : found.rows) {
        std::string label(table.text(row, column));
        if (label.empty() && (found.trials == 1 || labels.empty())) table.refuse_missing(row, column);
        filled_in += label.empty() ? 1 : 0;
        labels.insert(labels.end(), found.trials, label.empty() ? std::string(labels.back()) : label);
    }
    if (filled_in > 0)
        found.remarks.push_back(fmt::format("{} with nothing under '{}' took the label above.",
                                            counted(filled_in, "row"), table.columns()[column].name));
    return labels;
}

}  // namespace

TableObservations observations_in(const TextTable& table, const Arguments& arguments) {
    const auto columns = measured_columns(table, arguments);
    TableObservations found{.trials = columns.size(), .remarks = warnings_of(table.decisions())};
    auto& seen = found.seen;
    const auto exported = exported_columns(table);
    const auto heading = [&](std::size_t column) {
        return exported.empty() ? table.columns()[column] : exported[column].heading;
    };
    const auto unit = [&](std::size_t column) {
        return exported.empty() ? table.unit(column) : exported[column].heading.unit;
    };
    seen.unit = heading(columns[0]).unit.empty() ? unit(columns[0]) : heading(columns[0]).unit;
    if (!exported.empty() && columns.size() == 1) {
        seen.min = exported[columns[0]].min;
        seen.max = exported[columns[0]].max;
    }
    choose_studied_rows(table, columns, !exported.empty(), found);
    if (!exported.empty()) check_exported_runs(table, arguments, found);
    if (has_limits_in_rows(exported, columns[0]) && !arguments.has("--min") && !arguments.has("--max"))
        found.remarks.emplace_back(
            "There is no Cpk, since the limits differ between rows. Give --min and --max, export only runs "
            "with the same limits, or study the store.");
    seen.values.resize(found.rows.size() * columns.size());
    std::vector<std::string> names;
    for (const auto column : columns) {
        const auto values = checked_readings(table, column, found.rows, unit(column), unit(columns[0]));
        for (std::size_t i = 0; i < found.rows.size(); ++i)
            seen.values[i * columns.size() + names.size()] = values[found.rows[i]];
        names.push_back(heading(column).name);
    }
    const auto asked = parse_heading(arguments.text("--measurement", "value")).name;
    seen.name = lower(asked) == lower(join(names)) ? asked : join(names);
    if (table.rows() == 1 && !arguments.has("--measurement")) seen.name = "value";
    if (!arguments.has("--gauge-rr")) return found;

    if (found.trials > 1 && !arguments.has("--appraiser") && !table.find("appraiser") &&
        !table.find("operator"))
        fail(Cause::input,
             "{} has no column 'appraiser'; a gauge study needs one row for each part and appraiser, so "
             "stack the appraisers' columns, or name theirs with --appraiser",
             table.name());
    const bool has_operators = !table.find("appraiser") && table.find("operator");
    seen.parts = labels_in_column(table, table.require(arguments.text("--part", "part")), found);
    seen.appraisers = labels_in_column(
        table, table.require(arguments.text("--appraiser", has_operators ? "operator" : "appraiser")), found);
    return found;
}

Subgroups subgroups_by_label(const TextTable& table, const std::string& heading,
                             const TableObservations& found) {
    const auto column = table.require(heading);
    Subgroups groups;
    for (std::size_t index = 0; index < found.seen.values.size(); ++index) {
        const auto row = found.rows[index / found.trials];
        if (table.text(row, column).empty()) table.refuse_missing(row, column);
        if (index == 0 ||
            table.text(row, column) != table.text(found.rows[(index - 1) / found.trials], column))
            groups.emplace_back();
        groups.back().push_back(found.seen.values[index]);
    }
    return groups;
}

}  // namespace calstation::cli
