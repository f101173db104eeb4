// calibration.save, calibration.load and calibration.find.

#include <cmath>
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/scripting/context.hpp"
#include "station/scripting/curves.hpp"

namespace calstation::lua {

namespace {

Curve read_curve(const Arg& given, const Arg& options) {
    Curve curve{.model = "values"};
    if (const auto* fitted = given.maybe_object<Fitted>()) {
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

int save(Context& context, Call& call) {
    const auto name = call.next("the calibration's name").text();
    const auto given = call.next("the calibration");
    const auto options = call.options({"days", "range", "names", "x_unit", "y_unit"});
    if (trim(name).empty()) fail(Cause::script, "the calibration needs a name");
    auto calibration = to_calibration(read_curve(given, options));
    calibration.name = name;
    calibration.date = date_in_days(0);
    if (const auto days = options["days"]) calibration.due = date_in_days(days.whole(-36500, 36500));
    context.run().keep(std::move(calibration));
    return 0;
}

int find(Context& context, Call& call, bool required) {
    auto& run = context.run();
    const auto name = call.next("the calibration's name").text();
    const auto options = call.options({"serial", "model", "as_found"});
    const auto serial = options["serial"].text_or(run.header().serial);
    auto curve = options["as_found"].truth_or(false) ? run.traceability().as_found(name, serial)
                                                     : run.traceability().load(name, serial);
    if (!curve && !required) return 0;
    if (serial.empty()) fail(Cause::script, "a calibration belongs to a unit; give --serial");
    if (!curve)
        fail(Cause::script, "no {}run that passed has left a calibration '{}' for {}",
             run.header().simulated ? "simulated " : "", name, serial);
    if (const auto model = options["model"]) curve->shape = read_shape(context.interpreter, model);
    push_object(call.state(), Fitted{{.curve = std::move(*curve), .residual_sd = NAN}});
    return 1;
}

}  // namespace

void open_calibrations(Context& context) {
    context.interpreter.define("calibration",
                               {{"save", [&](Call& call) { return save(context, call); }},
                                {"load", [&](Call& call) { return find(context, call, true); }},
                                {"find", [&](Call& call) { return find(context, call, false); }}});
}

}  // namespace calstation::lua
