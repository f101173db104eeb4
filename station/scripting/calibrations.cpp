// calibration.save, calibration.load and calibration.find.

#include <cmath>

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/scripting/curves.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {

namespace {

Curve read_curve(const Arg& given, const Arg& options) {
    Curve curve{.model = "values"};
    if (const auto* fitted = given.maybe_object<CurveWithPoints>()) {
        curve = fitted->fit.curve;
    } else {
        if (!given.is(LUA_TTABLE) || given.length() == 0) given.wrong_type("a fit, or a list of values");
        for (const auto& each : given.list()) curve.coefficients.push_back(read_quantity(each).value);
        if (!options["names"] || !options["range"])
            fail(Cause::script, "a list of values needs its names, and the range in which it holds");
    }
    if (const auto names = options["names"]) curve.names = names.texts();
    if (curve.names.size() != curve.coefficients.size())
        fail(Cause::script, "there are {} for {}", counted(curve.names.size(), "name"),
             counted(curve.coefficients.size(), "coefficient"));
    if (const auto range = options["range"]) {
        const auto ends = range.list();
        if (ends.size() != 2 || ends[0].number() > ends[1].number()) range.wrong_type("{ low, high }");
        curve.low = ends[0].number();
        curve.high = ends[1].number();
    }
    curve.x_unit = common_unit(curve.x_unit, canonical_unit(options["x_unit"].text_or("")));
    curve.y_unit = common_unit(curve.y_unit, canonical_unit(options["y_unit"].text_or("")));
    return curve;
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
    if (!curve && if_missing == IfMissing::nil) return 0;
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
         "names?: string[], x_unit?: string, y_unit?: string })",
         "Keeps coefficients, covariance, range and date for the run's unit, due again in `days`; it is in "
         "force only if the run passes. A list of values in place of a curve needs its `names` and `range`.",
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
