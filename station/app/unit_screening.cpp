#include "station/app/unit_screening.hpp"

#include <algorithm>

#include "instruments/links/served_address.hpp"
#include "station/app/places.hpp"
#include "station/core/text.hpp"
#include "station/sequencer/unit_gate.hpp"

namespace calstation {
namespace {

std::filesystem::path file_of_part(const PartRules& part) {
    if (part.procedure.ends_with(".lua")) return part.procedure;
    std::vector<std::string> names;
    for (const auto& file : shipped_procedures()) {
        if (names.emplace_back(file.stem().string()) == part.procedure) return file;
    }
    fail(Cause::input, "no procedure '{}' is shipped; give a file of your own with its ending .lua, or {}",
         part.procedure, suggest(part.procedure, names));
}

/// Says why the rules name no procedure for this unit.
[[noreturn]] void refuse_for_want_of_procedure(const std::optional<UnitRules>& rules, UnitIdentity unit) {
    using Reason = UnitRefusal::Reason;
    const auto names_one = [](const auto& part) { return !part.second.procedure.empty(); };
    if (!rules || std::ranges::none_of(rules->parts, names_one))
        throw UnitRefused({Reason::procedure, "name a procedure, or a fixture that chooses one by the part"});
    rules->take_fields(unit);
    const auto& part = unit.fields.part;
    const auto listed = join(names_of(rules->parts));
    if (part.empty()) {
        throw UnitRefused(
            {unit.serial.empty() ? Reason::no_serial : Reason::unknown_part,
             fmt::format("{} chooses the procedure by the part, which is one of {}; give {}", rules->origin,
                         listed, unit.serial.empty() ? "the serial number or the part" : "the part")});
    }
    if (rules->part(part) == nullptr) {
        throw UnitRefused({Reason::unknown_part, fmt::format("{} does not test the part '{}'; it tests {}",
                                                             rules->origin, part, listed)});
    }
    throw UnitRefused({Reason::procedure,
                       fmt::format("{} names no procedure for the part {}; name one", rules->origin, part)});
}

/// What a run on this fixture would know before it begins.
RunHeader header_for_screening(const Fixture& fixture, const UnitRequest& request) {
    RunHeader header{.override_reason = request.override_reason};
    header.simulated = fixture.is_simulated ||
                       std::ranges::any_of(fixture.all_instruments(), [](const InstrumentSetup* setup) {
                           return is_served(setup->address.text);
                       });
    return header;
}

}  // namespace

void add_unit_to_options(Script::Options& options, const Fixture& fixture, const UnitIdentity& unit) {
    options.unit = {.identity = unit, .folder = fixture.file.parent_path()};
    const auto rules = unit_rules_of(fixture);
    if (!rules) return;
    try {
        rules->take_fields(options.unit.identity);
    } catch (const UnitRefused&) {
        return;  // the run refuses it, unless it is one for debugging
    }
    if (const auto* part = rules->part(options.unit.identity.fields.part))
        options.unit.part_settings = part->settings;
}

UnitProcedure procedure_for_unit(const Fixture& fixture, const UnitRequest& request) {
    UnitProcedure chosen{.options = request.options};
    add_unit_to_options(chosen.options, fixture, request.unit);
    const auto rules = unit_rules_of(fixture);
    const auto* part = rules ? rules->part(chosen.options.unit.identity.fields.part) : nullptr;
    if (part == nullptr || part->procedure.empty()) {
        if (request.procedure.empty()) refuse_for_want_of_procedure(rules, request.unit);
        chosen.file = find_procedure(request.procedure);
        return chosen;
    }
    const auto own = file_of_part(*part);
    chosen.file = request.procedure.empty() ? own : find_procedure(request.procedure);
    // Another procedure is refused by the run, which says more than that it lacks some parameter.
    if (std::error_code absent; chosen.file != own && !std::filesystem::equivalent(chosen.file, own, absent))
        chosen.options.unit.part_settings.clear();
    return chosen;
}

UnitScreening screen_unit(const Fixture& fixture, const UnitRequest& request,
                          const std::filesystem::path& database) {
    unit_rules_of(fixture);  // a mistake there is not the unit's
    UnitScreening found{.unit = request.unit};
    try {
        found.procedure = procedure_for_unit(fixture, request);
        found.unit = found.procedure.options.unit.identity;
        const auto script = found.procedure.load();
        const auto& plan = script.plan();
        found.procedure_name = plan.procedure.name;
        if (const auto* role = fixture.find(plan.unit); role != nullptr && found.unit.serial.empty())
            found.unit.serial = role->serial;
        UnitGate gate(plan, fixture, database, header_for_screening(fixture, request));
        const auto admission = gate.admit(found.unit, UnitGate::Moment::before_run);
        found.unit = admission.unit;
        found.attempt = admission.attempt;
        found.most_attempts = admission.most_attempts;
    } catch (const UnitRefused& refused) {
        found.refusal = refused.refusal();
    } catch (const Error& error) {
        found.refusal = {UnitRefusal::Reason::procedure, error.what()};
    }
    return found;
}

}  // namespace calstation
