// Which calibrations have ended, or will soon.

#include <fmt/format.h>

#include <algorithm>
#include <compare>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/identifiers.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/page_links.hpp"
#include "station/quality/studies.hpp"
#include "station/query/due_dates.hpp"

namespace calstation {
namespace {

/// A calibration that has a due date, or whose unit has failed since. These sort by their dates.
struct DueItem {
    std::string due;
    std::string item;           ///< the serial number, or the identity of an instrument that has none
    std::string calibration;    ///< its name; for an instrument, the role and the fixture
    std::string failed_since;   ///< the id of a later run that the unit failed, if any
    bool was_left_out = false;  ///< of tolerance, by its certificate in the register
    std::string serial;         ///< under which it has runs of its own, if it may have any
    std::string run;            ///< that left the calibration, or last used the instrument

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

/// The register's standards, and the instruments that it does not have.
std::set<DueItem> due_items_of_benches(Results& results, bool simulated,
                                       const std::vector<RegisteredStandard>& standards) {
    std::set<DueItem> items;
    std::set<std::string> registered;  // ids and serial numbers
    for (const auto& standard : standards) {
        registered.insert({standard.id, standard.serial.empty() ? standard.id : standard.serial});
        const auto* certificate = standard.certificate();
        if (certificate == nullptr) continue;
        const auto failed = standard.serial.empty()
                                ? ""
                                : failed_calibration(results, standard.serial, simulated, certificate->date);
        items.insert({certificate->due, standard.id, "certificate " + certificate->number, failed,
                      certificate->was_left_out, failed.empty() ? "" : standard.serial});
    }
    for (const auto& instrument : instruments_calibrated_elsewhere(results, simulated)) {
        if (registered.contains(instrument.standard.empty() ? instrument.serial : instrument.standard))
            continue;
        items.insert({.due = instrument.due,
                      .item = instrument.serial.empty() ? instrument.identity : instrument.serial,
                      .calibration = fmt::format("{} of {}", instrument.role, instrument.fixture),
                      .run = instrument.run});
    }
    return items;
}

report::Row due_row(const DueItem& item, DueState state, const RunFilter& filter) {
    auto row = row_of({item.due, item.item, item.calibration, due_state_name(state)});
    if (!item.serial.empty())
        row.fields[1].link =
            page_link("unit", RunFilter{.serial = item.serial, .simulated = filter.simulated});
    if (!item.run.empty()) row.fields[2].link = page_link("run", PageParameters{{"id", item.run}});
    if (!item.failed_since.empty())
        row.fields[3].link = page_link("run", PageParameters{{"id", item.failed_since}});
    if (state != DueState::valid) row.fields[3].verdict = Verdict::fail;
    return row;
}

}  // namespace

Study due_study(Results& results, const RunFilter& filter, long days,
                const std::vector<RegisteredStandard>& standards, std::optional<std::size_t> most) {
    const bool simulated = filter.simulated.value_or(false);
    const auto today = today_in(results);
    const auto last_date = std::max(today.date, date_in_days(days));

    // What a bench measures with comes first, so that a year of shipped units cannot crowd it off the list.
    std::vector<DueItem> items;
    for (const auto& each : due_items_of_benches(results, simulated, standards)) {
        if (each.due <= last_date || due_state_of(each, today.date) != DueState::valid) items.push_back(each);
    }
    const auto units =
        calibrations_due(results, simulated, last_date, most ? std::optional(*most + 1) : most);
    items.reserve(items.size() + units.size());
    for (const auto& each : units)
        items.push_back({each.due, each.serial, each.name, each.failed_since, false, each.serial, each.run});
    const bool has_more = most && items.size() > *most;
    if (has_more) items.resize(*most);
    std::ranges::sort(items);

    auto study = begin_study("Calibrations that are due", filter);
    study.json()["items"] = Json::array();
    if (most) study.json()["more"] = has_more;
    if (!today.warning.empty()) {
        study.json()["warning"] = today.warning;
        study.add(report::Paragraph{today.warning});
    }
    report::Grid grid{{{"Due"}, {"Item"}, {"Calibration"}, {"State"}}};
    grid.rows.reserve(items.size());
    for (const auto& each : items) {
        const auto state = due_state_of(each, today.date);
        study.json()["items"].push_back({{"due", each.due},
                                         {"item", each.item},
                                         {"calibration", each.calibration},
                                         {"state", due_state_name(state)}});
        grid.rows.push_back(due_row(each, state, filter));
    }
    if (!grid.rows.empty()) study.add(grid);
    if (has_more) {
        study.add(report::Paragraph{"More are due than are listed here."});
    } else if (grid.rows.empty()) {
        study.add(report::Paragraph{"Nothing is due."});
    }
    return study;
}

}  // namespace calstation
