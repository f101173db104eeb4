#include "station/formats/table/point_table.hpp"

#include <algorithm>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/unit_words.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/cells.hpp"
#include "station/formats/table/quantity_cells.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_points = 10000;

const QuantityCells::Synonyms point_columns = {
    {"name", {"label"}},
    {"nominal", {"nominal_value", "value", "applied", "set_point", "setpoint"}},
    {"unit", {"units"}},
    {"mode", {"function"}},
    {"group", {}},
    {"range", {}},
    {"resolution", {}},
    {"frequency", {"freq"}},
    {"percent", {"percent_of_reading", "percent_reading", "reading_percent", "percent_rdg"}},
    {"percent_of_range", {"percent_range", "range_percent", "percent_of_full_scale", "percent_fs"}},
    {"offset", {"floor"}},
    {"counts", {"digits"}},
    {"tolerance", {"tol"}},
    {"limit", {}},
    {"specification", {}},
};
const std::vector<std::string> tolerance_columns = {"percent", "percent_of_range", "offset", "counts",
                                                    "tolerance"};

/// Adds one term of a tolerance such as "0.05 % + 2 counts".
void add_tolerance_term(const QuantityCells& cells, std::size_t row, std::string_view term,
                        const std::string& unit, PointRow::Tolerance& tolerance) {
    static const std::set<std::string> of_reading = {"percent", "percent_rdg", "percent_reading",
                                                     "percent_of_reading"};
    static const std::set<std::string> of_range = {"percent_fs", "percent_range", "percent_of_range",
                                                   "percent_of_full_scale"};
    static const std::set<std::string> of_last_digit = {"count", "counts", "digit", "digits", "dgt", "lsd"};
    const auto [digits, after] = cut_typed_figure(term);
    const auto own_unit = trim(after).empty() ? cells.own_unit(row, "tolerance") : after;
    const auto words = plain_key(own_unit);
    const auto plain = [&, digits = digits] {
        return cells.number_in(digits, row, "tolerance", trim(after).empty() ? own_unit : unit);
    };
    if (words == "percent" && is_ratio(unit)) {
        cells.refuse(row,
                     "for a value in %, a tolerance in % could be either of two things; give it in the "
                     "column 'offset' or 'percent'");
    }
    if (of_reading.contains(words)) {
        tolerance.percent += plain();
    } else if (words == "ppm" && !is_ratio(unit)) {
        tolerance.percent += plain() / 1e4;
    } else if (of_range.contains(words)) {
        tolerance.percent_of_range += plain();
    } else if (of_last_digit.contains(words)) {
        tolerance.counts += plain();
    } else {
        tolerance.offset += cells.number_in(term, row, "tolerance", unit);
    }
}

/// Without ± and brackets, and cut at each + that is not the sign of an exponent.
std::vector<std::string> terms_of_tolerance(std::string_view cell) {
    for (const std::string_view sign : {"±", "+/-", "+-"}) {
        if (cell.starts_with(sign)) cell = trim(cell.substr(sign.size()));
    }
    if (cell.starts_with('(') && cell.ends_with(')')) cell = cell.substr(1, cell.size() - 2);
    std::vector<std::string> terms(1);
    for (std::size_t i = 0; i < cell.size(); ++i) {
        const bool is_exponent = i > 1 && (cell[i - 1] == 'e' || cell[i - 1] == 'E') && is_digit(cell[i - 2]);
        if (cell[i] == '+' && !is_exponent) {
            terms.emplace_back();
        } else {
            terms.back() += cell[i];
        }
    }
    return terms;
}

std::optional<PointRow::Tolerance> read_row_tolerance(const QuantityCells& cells, std::size_t row,
                                                      const PointRow& point) {
    const auto whole = cells.text(row, "tolerance");
    const auto filled = std::ranges::count_if(
        tolerance_columns, [&](const std::string& key) { return !cells.text(row, key).empty(); });
    if (filled == 0)
        cells.refuse(row, "it has no tolerance; to report it without a verdict, write none as its tolerance");
    const auto says_none = [&](const std::string& key) { return lower(cells.text(row, key)) == "none"; };
    if (filled == 1 && std::ranges::any_of(tolerance_columns, says_none)) return {};
    if (!whole.empty() && filled > 1)
        cells.refuse(row,
                     "it has a tolerance, and a percent, offset or counts as well; give one or the other");

    PointRow::Tolerance tolerance{
        cells.number(row, "percent", "%").value_or(0), cells.number(row, "percent_of_range", "%").value_or(0),
        cells.number(row, "offset", point.unit).value_or(0), cells.number(row, "counts", "").value_or(0)};
    if (!whole.empty()) {
        const auto terms = terms_of_tolerance(whole);
        for (const auto& term : terms) {
            // Handheld meters' manuals write "0.5 % + 2" for two counts.
            if (const auto [number, unit] = cut_typed_figure(trim(term));
                terms.size() > 1 && unit.empty() && !number.empty())
                cells.refuse(
                    row,
                    fmt::format("in its tolerance, write '{0} digits' or '{1}'; {0} alone could be either",
                                number, with_unit(number, point.unit.empty() ? "UNIT" : point.unit)));
            add_tolerance_term(cells, row, trim(term), point.unit, tolerance);
        }
    }
    if (std::min({tolerance.percent, tolerance.percent_of_range, tolerance.offset, tolerance.counts}) < 0)
        cells.refuse(row, "a tolerance cannot be negative");
    if (tolerance.percent_of_range > 0 && !point.range)
        cells.refuse(row, "a percent of the range needs a range");
    if (tolerance.counts > 0 && !point.resolution) cells.refuse(row, "counts need a resolution");
    return tolerance;
}

/// That of the column `unit`, or else of the nominal value.
std::string unit_of_row(const QuantityCells& cells, std::size_t row) {
    const auto named = canonical_unit(usual_spelling(cells.text(row, "unit")));
    const auto own = cells.own_unit(row, "nominal");
    const bool is_plain = cut_typed_figure(cells.text(row, "nominal")).unit.empty();
    if (is_plain && !named.empty() && !own.empty() && own != named)
        cells.refuse(row,
                     fmt::format("the row is in {} but the column of nominal values is in {}", named, own));
    if (!own.empty() && is_digit(own[0]) && own != "1" && !own.starts_with("1/"))
        cells.refuse(row,
                     fmt::format("its nominal is '{}', which is not one number", cells.text(row, "nominal")));
    for (const auto* key : {"range", "resolution", "offset", "tolerance"}) {
        const bool is_bare = !cells.text(row, key).empty() && cells.own_unit(row, key).empty();
        if (is_bare && !named.empty() && !own.empty() && own != named)
            cells.refuse(row, fmt::format("its {} could be in {} or in {}; give it a unit", key, named, own));
    }
    if (named.empty() && own.empty() && cells.has("unit")) cells.refuse(row, "it has no unit");
    return named.empty() ? own : named;
}

std::string made_up_name(const PointRow& point) {
    auto name = with_unit(format_in_full(point.nominal), point.unit);
    if (point.frequency) {
        const bool is_kilo = *point.frequency >= 1000;
        name +=
            ", " + with_unit(format_in_full(*point.frequency / (is_kilo ? 1000 : 1)), is_kilo ? "kHz" : "Hz");
    }
    if (point.range) name += ", on " + with_unit(format_in_full(*point.range), point.unit);
    return name;
}

PointRow read_point_row(const QuantityCells& cells, std::size_t row, bool has_tolerances) {
    PointRow point{.name = std::string(cells.text(row, "name")),
                   .unit = unit_of_row(cells, row),
                   .mode = usual_mode(cells.text(row, "mode")),
                   .group = std::string(cells.text(row, "group"))};
    const auto nominal = cells.number(row, "nominal", point.unit, QuantityCells::Sense::value);
    if (!nominal) cells.refuse(row, "it has no nominal value");
    point.nominal = *nominal;
    const auto size = [&](const std::string& key, const std::string& unit) {
        const auto value = cells.number(row, key, unit);
        if (value <= 0.0 && value) cells.refuse(row, fmt::format("its {} must be more than 0", key));
        return value;
    };
    if (lower(cells.text(row, "range")) != "auto") point.range = size("range", point.unit);
    point.resolution = size("resolution", point.unit);
    if (const auto cell = lower(cells.text(row, "frequency")); cell != "dc" && cell != "0")
        point.frequency = size("frequency", "Hz");
    if (has_tolerances) point.tolerance = read_row_tolerance(cells, row, point);
    const auto source = lower(cells.text(row, "limit"));
    if (!source.empty() && source != "assumed" && source != "published")
        cells.refuse(row, "the column 'limit' says where the tolerance comes from: assumed or published");
    point.is_assumed = source == "assumed";
    point.specification = cells.text(row, "specification");
    return point;
}

/// A misspelt column would drop a range, a frequency or a part of the tolerance.
void check_other_point_columns(const TextTable& table, const QuantityCells& cells) {
    static const std::set<std::string> limit_words = {"min", "max", "low", "high", "lower", "upper"};
    for (const auto column : cells.other_columns()) {
        const auto& name = table.columns()[column].name;
        const auto key = plain_key(name);
        if (limit_words.contains(key.substr(0, key.find('_'))))
            fail(Cause::input, "{}: the column '{}' would not be applied; give a tolerance in its place",
                 table.name(), name);
        if (key.size() < 5) continue;
        if (const auto hint = suggest(key, names_of(point_columns)); hint.starts_with("did you mean"))
            fail(Cause::input, "{}: a table of points has no column '{}'; {}", table.name(), name, hint);
    }
}

/// The same value may come twice, as zero does before and after a series.
void give_distinct_names(std::vector<PointRow>& rows, const QuantityCells& cells) {
    std::set<std::string> taken;
    for (std::size_t row = 0; row < rows.size(); ++row) {
        if (!rows[row].name.empty() && !taken.insert(rows[row].name).second)
            cells.refuse(row,
                         fmt::format("'{}' is listed twice; give each row its own name", rows[row].name));
    }
    std::map<std::string, int> times;
    for (auto& row : rows) {
        if (!row.name.empty()) continue;
        const auto name = made_up_name(row);
        do {
            row.name = ++times[name] == 1 ? name : fmt::format("{} ({})", name, times[name]);
        } while (!taken.insert(row.name).second);
    }
}

}  // namespace

PointTable read_point_table(const TableSource& source, const TableOptions& options) {
    const TextTable table(
        source, options,
        {.heading = "nominal", .takes_every_row = true, .other_headings = point_columns.at("nominal")});
    const QuantityCells cells(table, source, point_columns);
    check_other_point_columns(table, cells);
    if (!cells.has("nominal"))
        fail(Cause::input, "{}: a table of points needs a column 'nominal'; it has {}", table.name(),
             join(names_of(table.columns())));
    if (table.rows() == 0) fail(Cause::input, "{} has no points", table.name());
    if (table.rows() > most_points)
        fail(Cause::input, "{} has {} rows, and a table of points may have {}", table.name(), table.rows(),
             most_points);

    PointTable points{.has_tolerances = std::ranges::any_of(
                          tolerance_columns, [&](const std::string& key) { return cells.has(key); }),
                      .decisions = table.decisions()};
    for (std::size_t row = 0; row < table.rows(); ++row) {
        auto& point = points.rows.emplace_back(read_point_row(cells, row, points.has_tolerances));
        for (const auto column : cells.other_columns()) {
            const auto cell = table.text(row, column);
            const auto& name = table.columns()[column].name;
            if (cell.empty() || name.empty()) continue;
            const bool is_number = kind_of_cell(cell) == CellKind::number && lower(name) != "note";
            point.others[name] = is_number ? Value(table.number_in(cell, row, column)) : std::string(cell);
        }
    }
    give_distinct_names(points.rows, cells);
    return points;
}

}  // namespace calstation
