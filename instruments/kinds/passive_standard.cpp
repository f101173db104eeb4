#include "instruments/kinds/passive_standard.hpp"

#include "instruments/base/instrument_setup.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/standards/corrections.hpp"

namespace calstation {
namespace {

int give_value_of_piece(PassiveStandard& standard, lua::Call& call) {
    const auto given = call.next("the nominal value");
    const auto nominal = lua::read_quantity(given);
    if (nominal.unit.empty()) given.wrong_type(R"(a quantity with a unit, such as quantity(50, "mm"))");
    return call.give(lua::Quantity{standard.value_of(nominal.value.value(), nominal.unit), nominal.unit});
}

}  // namespace

Uncertain PassiveStandard::value_of(double nominal, const std::string& unit) {
    if (context_.under_test) return nominal;
    const auto& standard = *context_.setup.standard;
    const auto* certificate = standard.certificate();
    if (certificate == nullptr)
        context_.fail(Cause::refused, "the register has no certificate of {}", standard.id);
    // It has no stated accuracy to fall back on.
    const auto room = context_.host.ambient_temperature();
    if (const auto& ends = certificate->ambient; ends && room && (*room < (*ends)[0] || *room > (*ends)[1])) {
        context_.fail(Cause::refused, "certificate {} holds from {} to {} °C, and the room is at {} °C",
                      certificate->number, (*ends)[0], (*ends)[1], format_number(*room));
    }
    const auto found = find_correction(*certificate, {nominal, unit});
    if (!found || !found->is_listed) {
        std::vector<std::string> listed;
        for (const auto& table : certificate->tables) {
            for (const auto& point : table.points)
                listed.push_back(with_unit(format_in_full(point.at), table.unit));
        }
        context_.fail(Cause::refused, "certificate {} of {} has no line for {}; it has {}",
                      certificate->number, standard.id, with_unit(format_in_full(nominal), unit),
                      listed.empty() ? "none" : join(listed));
    }
    return nominal + error_.at(nominal, unit, {});
}

InstrumentKind passive_standard_kind() {
    return {.name = "standard",
            .help =
                "A [passive standard](standards.md#passive-standards) of the register, such as a set of "
                "gauge blocks.",
            .accepts = implements<PassiveStandard>,
            .methods = {
                method("value(nominal: quantity): quantity",
                       "The certified value of the piece that is marked so, with its uncertainty and drift.",
                       Effect::reads_quantity, give_value_of_piece),
            }};
}

}  // namespace calstation
