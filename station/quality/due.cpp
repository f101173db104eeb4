// Which calibrations have ended, or will soon.

#include <fmt/format.h>

#include <compare>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/identifiers.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"

namespace calstation {
namespace {

/// A calibration that has a due date, or whose unit has failed since. These sort by their dates.
struct DueItem {
    std::string due;
    std::string item;           ///< the serial number, or the identity of an instrument that has none
    std::string calibration;    ///< its name; for an instrument, the role and the fixture
    std::string failed_since;   ///< the id of a later run that the unit failed, if any
    bool was_left_out = false;  ///< of tolerance, by its certificate in the register

    auto operator<=>(const DueItem&) const = default;
};

/// Whether a calibration may still be relied on, and if not, why.
enum class DueState { valid, overdue, failed_since, left_out, undated };

DueState due_state_of(const DueItem& item, const std::string& today) {
    if (!item.failed_since.empty()) return DueState::failed_since;
    if (item.was_left_out) return DueState::left_out;
    if (item.due.empty()) return DueState::undated;
    return item.due < today ? DueState::overdue : DueState::valid;
}

std::string due_state_name(DueState state) {
    switch (state) {
        case DueState::failed_since: return "failed since";
        case DueState::overdue: return "overdue";
        case DueState::left_out: return "left out of tolerance";
        case DueState::undated: return "no due date";
        case DueState::valid: break;
    }
    return "valid";
}

std::set<std::string> calibrated_units(const std::vector<RunProvenance>& runs) {
    std::set<std::string> serials;
    for (const auto& each : runs) {
        if (each.left_calibration) serials.insert(each.run.serial);
    }
    return serials;
}

/// By fixture and role.
using InstrumentsInUse = std::map<std::pair<std::string, std::string>, const InstrumentInfo*>;

InstrumentsInUse instruments_last_used(const std::vector<RunProvenance>& runs) {
    InstrumentsInUse latest;
    for (const auto& each : runs) {
        for (const auto& instrument : each.instruments) latest[{each.fixture, instrument.role}] = &instrument;
    }
    return latest;
}

std::set<DueItem> due_items(Store& store, const RunFilter& filter,
                            const std::vector<RegisteredStandard>& standards) {
    const auto runs = store.provenance(filter);
    const auto units = calibrated_units(runs);
    std::set<DueItem> items;
    for (const auto& serial : units) {
        for (const auto& stored : store.calibrations(serial, filter.simulated.value_or(false))) {
            if (stored.calibration.due.empty() && stored.failed_since.empty()) continue;
            items.insert({stored.calibration.due, serial, stored.calibration.name, stored.failed_since});
        }
    }
    std::set<std::string> registered;  // ids and serial numbers
    for (const auto& standard : standards) {
        registered.insert({standard.id, standard.serial.empty() ? standard.id : standard.serial});
        const auto* certificate = standard.certificate();
        if (certificate == nullptr) continue;
        const auto failed = standard.serial.empty()
                                ? ""
                                : store.failed_calibration(standard.serial, filter.simulated.value_or(false),
                                                           "", certificate->date);
        items.insert({certificate->due, standard.id, "certificate " + certificate->number, failed,
                      certificate->was_left_out});
    }
    for (const auto& [place, instrument] : instruments_last_used(runs)) {
        const auto& [fixture, role] = place;
        // An instrument that was calibrated here is listed above, with a date that may be newer.
        if (instrument->due.empty() || units.contains(instrument->serial)) continue;
        if (registered.contains(instrument->standard ? instrument->standard->id : instrument->serial))
            continue;
        const auto& name = instrument->serial.empty() ? instrument->identity : instrument->serial;
        items.insert({instrument->due, name, fmt::format("{} of {}", role, fixture)});
    }
    return items;
}

}  // namespace

Study due_study(Store& store, const RunFilter& filter, long days,
                const std::vector<RegisteredStandard>& standards) {
    const auto [today, clock_warning] = store.today();
    const auto last_date = std::max(today, date_in_days(days));
    auto study = begin_study("Calibrations that are due", filter);
    study.json()["items"] = Json::array();
    if (!clock_warning.empty()) {
        study.json()["warning"] = clock_warning;
        study.add(report::Paragraph{clock_warning});
    }
    report::Grid grid{{{"Due"}, {"Item"}, {"Calibration"}, {"State"}}};
    for (const auto& each : due_items(store, filter, standards)) {
        const auto state = due_state_of(each, today);
        if (each.due > last_date && state == DueState::valid) continue;
        study.json()["items"].push_back({{"due", each.due},
                                         {"item", each.item},
                                         {"calibration", each.calibration},
                                         {"state", due_state_name(state)}});
        auto row = row_of({each.due, each.item, each.calibration, due_state_name(state)});
        if (state != DueState::valid) row.fields.back().verdict = Verdict::fail;
        grid.rows.push_back(std::move(row));
    }
    if (grid.rows.empty()) {
        study.add(report::Paragraph{"Nothing is due."});
    } else {
        study.add(grid);
    }
    return study;
}

}  // namespace calstation
