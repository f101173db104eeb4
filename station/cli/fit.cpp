#include <algorithm>
#include <cmath>

#include "station/cli/file_reading.hpp"
#include "station/cli/options.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/text_table.hpp"
#include "station/metrology/budget.hpp"
#include "station/metrology/fit.hpp"
#include "station/metrology/fit_plot.hpp"
#include "station/scripting/model.hpp"

namespace calstation::cli {

namespace {

const std::vector<std::string> built_in_models = {"poly", "beta", "steinhart-hart"};

/// One column of the table, read as numbers.
struct NumberColumn {
    std::string name;
    std::string unit;
    std::vector<double> values;
};

/// NaN where it has no value.
NumberColumn read_column(const TextTable& table, const std::string& wanted) {
    const auto place = table.require(wanted);
    NumberColumn column{table.columns()[place].name, canonical_unit(table.unit(place)),
                        table.readings(place)};
    if (std::ranges::all_of(column.values, [](double value) { return std::isnan(value); }))
        fail(Cause::input, "{}: column {} has no values; the columns are: {}", table.name(), place + 1,
             join(names_of(table.columns())));
    if (const auto overload = std::ranges::find_if(column.values, is_overload);
        overload != column.values.end()) {
        const auto row = static_cast<std::size_t>(overload - column.values.begin());
        fail(Cause::input, "{}: '{}' is an overload, not a reading", table.where(row),
             table.text(row, place));
    }
    return column;
}

/// Gives a sentence on them, if there were any.
std::string drop_rows_without_value(const TextTable& table, std::vector<NumberColumn>& columns) {
    std::vector<std::size_t> dropped;
    std::size_t kept = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (std::ranges::any_of(columns,
                                [&](const NumberColumn& each) { return std::isnan(each.values[row]); })) {
            dropped.push_back(row);
            continue;
        }
        for (auto& each : columns) each.values[kept] = each.values[row];
        ++kept;
    }
    if (kept == 0) fail(Cause::input, "{} has no row with a value in each of those columns", table.name());
    for (auto& each : columns) each.values.resize(kept);
    if (dropped.empty()) return "";
    return fmt::format("Left out, since a value is missing: {}, the first at {}.",
                       counted(dropped.size(), "row"), table.where(dropped[0]));
}

/// A column that says it is in kΩ or in kelvin must not be taken for ohms or °C. One that says nothing is,
/// and gets a warning.
void convert_column(NumberColumn& column, const std::string& unit, const Remark& warn) {
    const auto conversion_from = [&](const std::string& given) {
        return find_conversion(lower(given) == "k" && unit == "ohm" ? "kohm" : given, unit);
    };
    // As in "R_k" and "tempF"; or the whole name is a unit. A name of one letter is a symbol, such as R or T.
    const auto words = words_in_name(column.name);
    const auto ending = canonical_unit(column.name.substr(column.name.find_last_of("_ ") + 1));
    const auto letter = words.size() > 1 && words.back().size() == 1 ? upper(words.back()) : "";
    for (const auto& hint : {ending, letter}) {
        const bool is_rankine = hint == "R";
        if (column.unit.empty() && column.name.size() > 1 && !hint.empty() && !is_rankine &&
            conversion_from(hint))
            column.unit = hint;
    }
    if (column.unit.empty())
        warn(fmt::format(
            "Column '{}' names no unit, and was taken to be in {}. Another unit goes in brackets after "
            "its name.",
            column.name, unit_symbol(unit)));
    const auto conversion = conversion_from(column.unit.empty() ? unit : column.unit);
    if (!conversion && is_label(column.unit))
        fail(Cause::input, "the unit '{}' of column '{}' is not known; write one such as {}", column.unit,
             column.name, unit_symbol(unit));
    if (!conversion)
        fail(Cause::input,
             "the column '{}' is in {}; for a thermistor, --x is the resistance and --y the temperature",
             column.name, unit_symbol(column.unit));
    for (double& value : column.values) value = (*conversion)(value);
    column.unit = unit;
}

std::vector<double> numbers_in(const Arguments& arguments, const std::string& option) {
    std::vector<double> values;
    for (const auto& text : arguments.all(option)) {
        for (const auto& part : split(text, ',')) {
            const auto value = parse_prefixed(part);
            if (!value) fail(Cause::input, "{} takes numbers with commas between, not '{}'", option, text);
            values.push_back(*value);
        }
    }
    return values;
}

Fit fit_chosen_model(const Arguments& arguments, const FitData& data, std::optional<LuaModel>& script) {
    const auto model = arguments.text("MODEL");
    const bool is_own = std::ranges::count(built_in_models, model) == 0;
    if (model != "poly" && (arguments.has("--degree") || arguments.has("--through-zero")))
        fail(Cause::input, "--degree and --through-zero are for poly");
    if (!is_own && arguments.has("--start")) fail(Cause::input, "{} needs no --start", model);
    if (model == "poly")
        return fit_polynomial(data, arguments.whole("--degree", 0, most_degree).value_or(1),
                              arguments.has("--through-zero"));
    if (!is_own) return model == "beta" ? fit_beta(data) : fit_steinhart_hart(data);

    if (!lower(model).ends_with(".lua") && model.find("b1") == std::string::npos) {
        fail(Cause::input,
             "there is no model '{}'; {} (or give a .lua file, or an expression in x, b1, b2, ...)", model,
             suggest(model, built_in_models));
    }
    script.emplace(model);
    if (!arguments.has("--start") && script->start().empty())
        fail(Cause::input, "give --start, with a first guess at each coefficient");
    return fit_model(data, script->shape(),
                     arguments.has("--start") ? numbers_in(arguments, "--start") : script->start());
}

Json fit_json(const Fit& fit, const Arguments& arguments) {
    const auto& curve = fit.curve;
    Json json = {{"model", curve.model},
                 {"names", curve.names},
                 {"coefficients", values_of(curve.coefficients)},
                 {"standard_errors", Json::array()},
                 {"covariance", covariance_of(curve)},
                 {"residual_sd", fit.residual_sd},
                 {"dof", fit.dof},
                 {"range", {curve.low, curve.high}},
                 {"x_unit", curve.x_unit},
                 {"y_unit", curve.y_unit},
                 {"residuals", fit.residuals},
                 {"predictions", Json::array()}};
    for (const auto& each : curve.coefficients) json["standard_errors"].push_back(standard_uncertainty(each));
    for (const double x : numbers_in(arguments, "--at")) {
        const auto y = curve.predict(x);
        json["predictions"].push_back(
            {{"x", x}, {"y", y.value()}, {"of", "y"}, {"u", standard_uncertainty(y)}});
    }
    for (const double y : numbers_in(arguments, "--invert")) {
        const auto x = curve.invert(y);
        json["predictions"].push_back(
            {{"x", x.value()}, {"y", y}, {"of", "x"}, {"u", standard_uncertainty(x)}});
    }
    for (const auto& each : json["predictions"]) {
        if (each["x"] < curve.low || each["x"] > curve.high)
            tell(fmt::format("warning: x = {} lies outside the points, so that is an extrapolation",
                             each["x"].get<double>()));
    }
    return json;
}

void say_fit(const Fit& fit, const Json& json) {
    const auto error = [](double value) { return std::isnan(value) ? "unknown" : format_number(value, 3); };
    std::vector<std::vector<std::string>> rows = {{"", "Value", "Standard error"}};
    for (std::size_t i = 0; i < fit.curve.names.size(); ++i) {
        const auto& each = fit.curve.coefficients[i];
        rows.push_back(
            {fit.curve.names[i], fmt::format("{}", each.value()), error(standard_uncertainty(each))});
    }
    for (const auto& each : json["predictions"]) {
        const std::string of = each["of"];
        const char* given = of == "x" ? "y" : "x";
        rows.push_back({fmt::format("{} at {} = {}", of, given, each[given].get<double>()),
                        format_number(each[of], 10), error(each["u"])});
    }
    say_table(rows);
    const auto [least, most] = std::ranges::minmax(fit.residuals);
    say(fmt::format("{}, {} to spare. Residuals: standard deviation {}, largest {}.",
                    counted(fit.residuals.size(), "point"), fit.dof, error(fit.residual_sd),
                    with_unit(format_number(most > -least ? most : least, 3), fit.curve.y_unit)));
}

int fit_file(const Arguments& arguments) {
    const auto path = arguments.text("FILE");
    const auto x_name = arguments.text("--x");
    const auto options = table_reading(arguments);
    const TextTable table(read_as_table(path, options), options,
                          {.heading = parse_number(x_name) ? "" : parse_heading(x_name).name});
    std::vector<std::string> warnings;
    const auto warn = [&](const std::string& text) { tell(path + ": " + warnings.emplace_back(text)); };
    std::ranges::for_each(warnings_of(table.decisions()), warn);
    std::vector columns = {read_column(table, x_name), read_column(table, arguments.text("--y"))};
    if (arguments.has("--weights")) columns.push_back(read_column(table, arguments.text("--weights")));
    if (const auto dropped = drop_rows_without_value(table, columns); !dropped.empty()) warn(dropped);
    auto& x = columns[0];
    auto& y = columns[1];
    if (arguments.text("MODEL") == "beta" || arguments.text("MODEL") == "steinhart-hart") {
        convert_column(x, "ohm", warn);
        convert_column(y, "degC", warn);
    }
    FitData data{{x.values.begin(), x.values.end()}, {y.values.begin(), y.values.end()}};
    if (arguments.has("--weights")) data.weights = columns[2].values;

    std::optional<LuaModel> script;
    try {
        auto fit = fit_chosen_model(arguments, data, script);
        fit.curve.x_unit = x.unit;
        fit.curve.y_unit = y.unit;
        auto json = fit_json(fit, arguments);
        json["read_as"] = decisions_json(table.decisions());
        json["warnings"] = warnings;
        if (arguments.has("--plot"))
            write_plot(arguments.text("--plot"), "Fit of " + path, fit_plot(fit, data, x.name, y.name));
        if (arguments.wants_json()) return say_json(json);
        say_fit(fit, json);
    } catch (const Error& error) {
        throw Error(error.cause() == Cause::store ? Cause::store : Cause::input,
                    error.what());  // a model's mistakes are the user's input
    }
    return status::success;
}

}  // namespace

Command fit_command() {
    return {
        "fit", "Fit a model to two columns of a table",
        std::vector<Option>{
            {"MODEL", "", "poly, beta, steinhart-hart, a Lua file, or an expression such as 'b1*exp(-b2*x)'",
             Option::required},
            {"FILE", "", "The table", Option::required},
            {"--x", "COLUMN", "By name or number; for a thermistor, the resistance", Option::required},
            {"--y", "COLUMN", "Likewise; for a thermistor, the temperature", Option::required},
            {"--degree", "N", "Of the polynomial (default 1)"},
            {"--through-zero", "", "The polynomial has no constant"},
            {"--weights", "COLUMN", "Relative weights, as 1/variance"},
            {"--start", "B1,B2", "First guesses for a model of your own"},
            {"--at", "X", "Predict y there", Option::any},
            {"--invert", "Y", "Find the x that gives it", Option::any},
            {"--plot", "FILE", "Draw the fit and its residuals, as .svg, .png or .html"}} +
            table_options(),
        fit_file};
}

}  // namespace calstation::cli
