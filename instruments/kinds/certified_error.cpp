// The part of `StatedError` that comes from a standard's certificate in the register.

#include <numbers>

#include "instruments/base/instrument_setup.hpp"
#include "instruments/kinds/stated_error.hpp"
#include "station/core/units.hpp"
#include "station/standards/corrections.hpp"

namespace calstation {
namespace {

/// "DMM-1", or "DMM-1 (dc_volts, on 10 V)": values of one table have their error in common.
std::string subject_of(const RegisteredStandard& standard, const CorrectionTable& table) {
    if (standard.certificate()->tables.size() == 1) return standard.id;
    auto place = table.mode.empty() ? unit_symbol(table.unit) : table.mode;
    if (table.range) place += ", on " + with_unit(format_number(*table.range), table.unit);
    if (table.frequency) place += ", at " + with_unit(format_number(*table.frequency), "Hz");
    return fmt::format("{} ({})", standard.id, place);
}

}  // namespace

bool StatedError::is_room_within(const StandardCertificate& certificate) const {
    const auto room = context_.host.ambient_temperature();
    if (!certificate.ambient) return true;
    const auto [coldest, warmest] = *certificate.ambient;
    if (room && *room >= coldest && *room <= warmest) return true;
    context_.host.remark_once(fmt::format("{}: certificate {} holds from {} to {} °C, and {}",
                                          context_.setup.role, certificate.number, coldest, warmest,
                                          room ? "the room is outside that, so its drift is not known"
                                               : "the room's temperature was not recorded"));
    return !room;
}

std::optional<Uncertain> StatedError::by_certificate(double value, const std::string& unit,
                                                     const Conditions& conditions) {
    const auto* standard = context_.setup.standard.get();
    const auto* certificate = standard != nullptr ? standard->certificate() : nullptr;
    if (certificate == nullptr || certificate->tables.empty() || context_.under_test) return {};
    const auto found =
        find_correction(*certificate, {value, unit, conditions.mode, conditions.range, conditions.frequency,
                                       conditions.channel, is_secondary_});
    if (!found) {
        if (!is_secondary_)
            context_.host.remark_once(
                fmt::format("{}: certificate {} has no correction for some of the values in {}, so those "
                            "are not corrected",
                            context_.setup.role, certificate->number,
                            conditions.mode.empty() ? unit_symbol(unit) : conditions.mode));
        return {};
    }

    const auto& table = *found->table;
    const auto subject = subject_of(*standard, table);
    const Accuracy as_limit;
    const auto part = [&](const char* name, const Accuracy& shape, SpreadError::Size size) {
        return spread(name + subject, shape).at(value, size, conditions.range);
    };
    auto error =
        found->value + (table.has_limits
                            ? part("the limit of error of ", as_limit, {0, found->standard_uncertainty})
                            : part("the calibration of ", {.k = 1}, {0, found->standard_uncertainty}));
    if (found->interpolation_limit > 0)
        error = error +
                part("interpolation for ", as_limit, {0, found->interpolation_limit / std::numbers::sqrt3});
    const bool holds = is_room_within(*certificate);
    if (const auto& drift = found->drift; drift && holds) {
        if (drift->percent + drift->offset == 0) return error;
        return error +
               part("the drift of ", as_limit,
                    {drift->percent / 100 / std::numbers::sqrt3, drift->offset / std::numbers::sqrt3});
    }
    if (table.has_limits && holds) return error;
    // With no drift of its own, the stated accuracy stands for what has happened since the calibration.
    const auto since = by_accuracy(value, unit, conditions);
    if (since.gap() == nullptr) return error + since;
    return error + unknown(fmt::format("the drift of {} {}", standard->id,
                                       holds ? "(give one in the register)" : "at this room temperature"));
}

}  // namespace calstation
