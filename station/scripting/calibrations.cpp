// calibration.save, calibration.load and calibration.find.

#include <cmath>

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/curves.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {

namespace {

/// A curve's coefficients are in the units that it was fitted in, so another can be named only if it has
/// none.
void name_unit(std::string& unit, const Arg& named) {
    const auto wanted = canonical_unit(named.text_or(""));
    if (wanted.empty()) return;
    const auto conversion = unit.empty() ? UnitConversion() : find_conversion(unit, wanted);
    if (!conversion || !conversion->changes_nothing())
        fail(Cause::refused, "the units do not match: '{}' and '{}'; give that unit to the fit", unit,
             wanted);
    unit = wanted;
}

Curve read_curve(const Arg& given, const Arg& options) {
    Curve curve{.model = "values"};
    if (const auto* fitted = given.maybe_object<CurveWithPoints>()) {
        curve = fitted->fit.curve;
    } else {
        if (!given.is(LUA_TTABLE) || given.length() == 0) given.wrong_type("a fit, or a list of values");
        const auto unit = canonical_unit(options["y_unit"].text_or(""));
        for (const auto& each : read_quantity_list(given)) {
            const bool converts = find_conversion(each.unit, unit).has_value();
            curve.coefficients.push_back(converts ? in_unit(given.state(), each, unit).value : each.value);
        }
        if (!options["names"] || !options["range"])
            fail(Cause::script, "a list of values needs its names, and the range in which it holds");
    }
    if (const auto names = options["names"]) curve.names = names.texts();
    if (curve.names.size() != curve.coefficients.size())
        fail(Cause::script, "there are {} for {}", counted(curve.names.size(), "name"),
             counted(curve.coefficients.size(), "coefficient"));
    name_unit(curve.x_unit, options["x_unit"]);
    name_unit(curve.y_unit, options["y_unit"]);
    if (const auto range = options["range"]) {
        const auto ends = range.list();
        if (ends.size() != 2) range.wrong_type("{ low, high }");
        curve.low = ends[0].in(curve.x_unit).number();
        curve.high = ends[1].in(curve.x_unit).number();
        if (curve.low > curve.high) range.wrong_type("{ low, high }");
    }
    return curve;
}

std::optional<Calibration::Drift> read_drift(const Arg& given) {
    if (!given.is(LUA_TTABLE)) given.wrong_type("a table with a percent, an offset or both");
    given.allow({"percent", "offset"});
    const auto size = [&](const char* key) {
        if (given[key].is(LUA_TUSERDATA)) given[key].wrong_type("a plain number");
        return given[key] ? given[key].number_within(0, 1e300) : 0;
    };
    const Calibration::Drift drift{size("percent"), size("offset")};
    return drift.percent + drift.offset > 0 ? std::optional(drift) : std::nullopt;
}

int calibration_save(Context& context, Call& call) {
    const auto name = call.next("the calibration's name").text();
    const auto given = call.next("the calibration");
    const auto options = call.options();
    if (trim(name).empty()) fail(Cause::script, "the calibration needs a name");
    auto calibration = to_calibration(read_curve(given, options));
    calibration.name = name;
    calibration.date = date_in_days(0);
    if (const auto days = options["days"]) calibration.due = date_in_days(days.whole(-36500, 36500));
    if (const auto drift = options["drift"]) calibration.drift = read_drift(drift);
    calibration.equation = options["equation"].text_or("");
    calibration.x_name = options["x_name"].text_or("");
    calibration.y_name = options["y_name"].text_or("");
    if (const auto units = options["units"]) {
        calibration.units = units.texts();
        if (calibration.units.size() != calibration.names.size())
            fail(Cause::script, "there are {} for {}", counted(calibration.units.size(), "unit"),
                 counted(calibration.names.size(), "coefficient"));
    }
    context.run().keep(std::move(calibration));
    return 0;
}

/// What a script gets when the store has no such calibration.
enum class IfMissing { error, nil };

template <IfMissing if_missing>
int give_calibration(Context& context, Call& call) {
    auto& run = context.run();
    const auto name = call.next("the calibration's name").text();
    const auto options = call.options();
    const auto serial = options["serial"].text_or(run.header().serial);
    auto curve = options["as_found"].truth_or(false) ? run.traceability().as_found(name, serial)
                                                     : run.traceability().load(name, serial);
    if (!curve && if_missing == IfMissing::nil) {
        // The unit's own first run finds none. Another's is a standard, which should be there.
        if (serial != run.header().serial)
            remark_doubt(
                call.state(),
                fmt::format("there is no calibration '{}' of {}, and the procedure went on without it", name,
                            serial));
        return 0;
    }
    if (serial.empty()) fail(Cause::script, "a calibration belongs to a unit; give --serial");
    if (!curve)
        fail(Cause::script, "no {}run that passed has left a calibration '{}' for {}",
             run.header().simulated ? "simulated " : "", name, serial);
    if (const auto model = options["model"]) curve->shape = read_shape(context.interpreter, model);
    push_object(call.state(), CurveWithPoints{{.curve = std::move(*curve), .residual_sd = NAN}});
    return 1;
}

void open_calibrations(Context& context) {
    const std::vector<Declaration> functions = {
        {"save(name: string, curve: curve|(number|quantity)[], options?: { days?: integer, range?: number[], "
         "drift?: { percent?: number, offset?: number }, names?: string[], x_unit?: string, y_unit?: string, "
         "equation?: string, x_name?: string, y_name?: string, units?: string[] })",
         "Keeps coefficients, covariance, scatter, range and date for the run's unit, due again in `days`; "
         "it is in "
         "force only if the run passes. `drift` is the most that y may move until then. A list of values in "
         "place of a curve needs its `names` and `range`. For the certificate, `x_name` and `y_name` are the "
         "symbols in its equation; a model of your own also needs its `equation`, and the `units` of its "
         "coefficients.",
         with_context(context, calibration_save)},
        {"load(name: string, options?: { serial?: string, model?: function, as_found?: boolean }): curve",
         "The latest calibration of the unit, or of that `serial`; a `model` of your own must be given "
         "again. It is a [standard](uncertainty.md#traceability) like any other, and use outside its range "
         "is an error.",
         with_context(context, give_calibration<IfMissing::error>)},
        {"find(name: string, options?: { serial?: string, model?: function, as_found?: boolean }): curve?",
         "As `calibration.load`, but nil if there is none. With `as_found` it is the thing to be judged: "
         "exact, whatever its date and range.",
         with_context(context, give_calibration<IfMissing::nil>)},
    };
    context.interpreter.define({"calibration", section::calibrations, functions});
}

const Registered<LibraryOpener> calibrations_opener({"calibrations", open_calibrations});

}  // namespace
}  // namespace calstation::lua
