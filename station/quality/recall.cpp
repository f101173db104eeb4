// Which results are in doubt once a standard has been found bad.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/quality/dependencies.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"
#include "station/store/citation.hpp"

namespace calstation {
namespace {

/// The standard that is recalled, by the name that the user gave: its id in the register, a serial number, a
/// certificate or a role.
class RecalledStandard {
public:
    RecalledStandard(const std::string& name, const std::vector<RunProvenance>& runs,
                     const std::vector<RegisteredStandard>& standards)
        : name_(lower(trim(name))) {
        for (const auto& standard : standards) {
            if (is_named(standard.id) || is_named(standard.serial)) entry_ = &standard;
        }
        if (entry_ != nullptr) other_names_ = {lower(entry_->id), lower(entry_->serial)};
        for (const auto& each : runs) {
            for (const auto& instrument : each.instruments) {
                if (instrument.standard && is_named(instrument.standard->id))
                    other_names_.insert(lower(instrument.serial));
                if (!instrument.under_test && is_named(instrument.serial)) is_serial_of_instrument_ = true;
            }
        }
    }

    /// Compares whole identifiers, in any case.
    bool is_named(std::string_view identifier) const {
        const auto name = lower(trim(identifier));
        return !name.empty() && (name == name_ || other_names_.contains(name));
    }

    /// Null unless the register has it.
    const RegisteredStandard* entry() const { return entry_; }

    bool is_instrument(const InstrumentInfo& instrument) const {
        if (instrument.under_test) return false;
        if (instrument.standard && is_named(instrument.standard->id)) return true;
        return is_named(instrument.serial) || lower(instrument.role) == name_ ||
               has_certificate(instrument.certificate) || has_identity(instrument.identity);
    }

private:
    bool has_certificate(const std::string& certificate) const {
        const auto parts = parse_certificate(certificate);
        if (is_named(certificate) || is_named(parts.number)) return true;
        return std::ranges::any_of(parts.short_run_ids,
                                   [&](const std::string& id) { return is_named(cite_run(id)); });
    }

    bool has_identity(const std::string& identity) const {
        if (is_named(identity)) return true;
        // An identity of four fields is "maker,model,serial,firmware". A model may be recalled as a whole,
        // but the meter whose serial number is 2000 is not every Keithley 2000.
        const auto fields = split(identity, ',');
        if (is_serial_of_instrument_ && fields.size() == 4) return is_named(fields[2]);
        return std::ranges::any_of(fields, [&](const std::string& field) { return is_named(field); });
    }

    std::string name_;
    std::set<std::string> other_names_;  ///< its id and its serial number, by the register
    const RegisteredStandard* entry_ = nullptr;
    bool is_serial_of_instrument_ = false;
};

/// The way in which a run relied on the standard.
struct UseOfStandard {
    /// It was on the bench; the run loaded its stored calibration; the run rests on one that is recalled.
    enum class Kind { instrument, stored_calibration, other_run };
    Kind kind;
    std::string role;    ///< only for an instrument
    std::string run_id;  ///< only for another run
};

/// For each run, in the order of the runs: how it relied on the standard, if it did.
using UsesOfStandard = std::vector<std::optional<UseOfStandard>>;

std::string describe_use(const UseOfStandard& use) {
    switch (use.kind) {
        case UseOfStandard::Kind::instrument: return "as " + use.role;
        case UseOfStandard::Kind::stored_calibration: return "by its calibration";
        case UseOfStandard::Kind::other_run: break;
    }
    return "through " + cite_run(use.run_id);
}

std::optional<UseOfStandard> direct_use(const RecalledStandard& standard, const RunProvenance& run,
                                        const RunDependencies& dependencies) {
    for (const auto& serial : dependencies.loaded_serials) {
        if (standard.is_named(serial)) return UseOfStandard{UseOfStandard::Kind::stored_calibration};
    }
    std::optional<UseOfStandard> use;
    for (const auto& instrument : run.instruments) {
        if (standard.is_instrument(instrument))
            use = UseOfStandard{.kind = UseOfStandard::Kind::instrument, .role = instrument.role};
    }
    return use;
}

/// Adds the runs that rest on one in `uses`, then those that rest on these, and so on.
void add_indirect_uses(UsesOfStandard& uses, const std::vector<RunProvenance>& runs,
                       const std::vector<RunDependencies>& dependencies, const std::string& since) {
    // One pass in order of start is not enough: a long run can load a calibration from a run that began
    // later.
    bool added = true;
    while (added) {
        added = false;
        for (std::size_t i = 0; i < runs.size(); ++i) {
            if (uses[i] || runs[i].run.started < since) continue;
            for (const std::size_t source : dependencies[i].source_runs) {
                if (!uses[source]) continue;
                uses[i] =
                    UseOfStandard{.kind = UseOfStandard::Kind::other_run, .run_id = runs[source].run.id};
                added = true;
                break;
            }
        }
    }
}

/// Refuses a name that no run has, since a slip of the keys must not read as "nothing to recall".
UsesOfStandard uses_since(const std::string& since, const RecalledStandard& standard, const std::string& name,
                          const std::vector<RunProvenance>& runs) {
    const auto dependencies = dependencies_of(runs);
    UsesOfStandard uses(runs.size());
    bool is_known = standard.entry() != nullptr;
    for (std::size_t i = 0; i < runs.size(); ++i) {
        const auto use = direct_use(standard, runs[i], dependencies[i]);
        if (use || standard.is_named(runs[i].run.serial)) is_known = true;
        if (runs[i].run.started >= since) uses[i] = use;
    }
    if (!is_known)
        fail(Cause::input,
             "no run knows a standard '{}'; give its id in the register, its serial number, its certificate "
             "or its role",
             name);
    add_indirect_uses(uses, runs, dependencies, since);
    return uses;
}

/// One calibration of the standard: here, by a procedure, or elsewhere, by a certificate in the register.
struct CalibrationEvent {
    std::string time;
    std::string part;  ///< what it calibrates, by the procedure's name; empty for the whole
    bool was_bad = false;
    bool left_good = false;
    std::string found_out_in;  ///< the run or the certificate that found it out of tolerance, if one did
};

std::string first_use_of(const RecalledStandard& standard, const std::vector<RunProvenance>& runs) {
    const auto dependencies = dependencies_of(runs);
    for (std::size_t i = 0; i < runs.size(); ++i) {
        if (direct_use(standard, runs[i], dependencies[i])) return runs[i].run.started;
    }
    return "~";  // after any time
}

/// The oldest first.
std::vector<CalibrationEvent> calibrations_of(const RecalledStandard& standard,
                                              const std::vector<RunProvenance>& runs) {
    std::vector<CalibrationEvent> events;
    const auto first_use = first_use_of(standard, runs);
    for (const auto& each : runs) {
        const auto& run = each.run;
        if (!standard.is_named(run.serial)) continue;
        // A new unit may well be out before its first adjustment, and nothing has relied on it yet.
        const bool found_out =
            each.condition && each.condition->as_found == Conformity::out && first_use < run.started;
        events.push_back({run.started, run.procedure, found_out || run.verdict == Verdict::fail,
                          run.verdict == Verdict::pass && (each.left_calibration || each.condition),
                          found_out ? cite_run(run.id) : ""});
    }
    if (const auto* entry = standard.entry()) {
        for (const auto& each : entry->certificates) {
            // The newest may be the very one that found it bad, unless the register says how it was found.
            const bool is_good = each.was_found_out.has_value() || &each != entry->certificate();
            const bool found_out = each.was_found_out.value_or(false) || each.was_left_out;
            // One that was issued here is dated to the second by its run.
            const auto own = std::ranges::find_if(runs, [&](const RunProvenance& run) {
                return std::ranges::count(run.certificates, each.number) > 0;
            });
            if (own != runs.end() && standard.is_named(own->run.serial)) continue;
            events.push_back({own != runs.end() ? own->run.started : each.date, "", found_out,
                              is_good && !each.was_left_out, found_out ? "certificate " + each.number : ""});
        }
    }
    std::ranges::stable_sort(events, {}, &CalibrationEvent::time);
    return events;
}

/// When the standard was last known to be good as a whole. Each procedure calibrates its own part, as a
/// tester's ladder or its carriages, so that is the earliest of their last good runs. If the standard has
/// ever been bad, it is taken as of the last time that it was: a repair does not clear what was measured
/// before it.
std::string last_good_calibration(const std::vector<CalibrationEvent>& events) {
    std::map<std::string, std::string> last_good;  // the time, by part
    const auto earliest = [&] {
        std::string first;
        for (const auto& [part, time] : last_good) {
            if (first.empty() || time < first) first = time;
        }
        return first;
    };
    std::optional<std::string> good_before_failure;
    for (const auto& each : events) {
        if (each.was_bad) good_before_failure = earliest();
        if (!each.left_good) continue;
        if (each.part.empty()) last_good.clear();
        last_good[each.part] = each.time;
    }
    return good_before_failure.value_or(earliest());
}

std::string recall_summary(std::size_t count, const std::string& since) {
    if (since.empty())
        return counted(count, "run") +
               " in all, for the store has no good calibration of it; --since narrows that.";
    return fmt::format("{} since {}.", counted(count, "run"), report::readable_time(since));
}

}  // namespace

Study recall_study(Store& store, const RunFilter& filter, const std::string& standard,
                   const std::vector<RegisteredStandard>& standards) {
    const auto runs = store.provenance({.until = filter.until, .simulated = filter.simulated});
    const RecalledStandard recalled(standard, runs, standards);
    const auto events = calibrations_of(recalled, runs);
    const auto since = filter.since.empty() ? last_good_calibration(events) : filter.since;
    const auto uses = uses_since(since, recalled, standard, runs);

    auto study = begin_study("Results that relied on " + standard, filter);
    study.json()["since"] = since;
    study.json()["runs"] = Json::array();
    CalibrationEvent found_out;
    for (const auto& each : events) {
        if (!each.found_out_in.empty()) found_out = each;
    }
    std::size_t before_finding = 0;
    report::Grid grid{
        {{"Run"}, {"Started"}, {"Procedure"}, {"Unit"}, {"Verdict"}, {"Relied on it"}, {"Certificates"}}};
    for (std::size_t i = 0; i < runs.size(); ++i) {
        if (!uses[i]) continue;
        const auto& run = runs[i].run;
        const auto how = describe_use(*uses[i]);
        const auto certificates = join(runs[i].certificates);
        study.json()["runs"].push_back({{"id", run.id},
                                        {"started", run.started},
                                        {"procedure", run.procedure},
                                        {"serial", run.serial},
                                        {"verdict", to_string(run.verdict)},
                                        {"how", how},
                                        {"certificates", certificates}});
        if (!found_out.time.empty()) {
            // A certificate has only a day, all of which is in doubt.
            const bool is_before = run.started < found_out.time + "~";
            study.json()["runs"].back()["before_found_out"] = is_before;
            before_finding += is_before ? 1 : 0;
        }
        grid.rows.push_back(row_of({short_id(run.id), report::readable_time(run.started), run.procedure,
                                    run.serial, report::verdict_word(run.verdict), how, certificates}));
    }
    study.add(report::Paragraph{recall_summary(grid.rows.size(), since)});
    if (!found_out.time.empty()) {
        study.json()["found_out"] = {{"time", found_out.time}, {"in", found_out.found_out_in}};
        study.add(report::Paragraph{
            fmt::format("It was found out of tolerance by {}, on {}. Of the runs below, {} came before that.",
                        found_out.found_out_in, found_out.time.substr(0, 10), before_finding)});
    }
    if (!grid.rows.empty()) study.add(grid);
    return study;
}

}  // namespace calstation
