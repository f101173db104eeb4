// Which results are in doubt once a standard has been found bad.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/quality/dependencies.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"
#include "station/store/citation.hpp"

namespace calstation {
namespace {

/// The standard that is recalled, by the name that the user gave: a serial number, a certificate or a role.
class RecalledStandard {
public:
    RecalledStandard(const std::string& name, const std::vector<RunProvenance>& runs) : name_(lower(name)) {
        for (const auto& each : runs) {
            for (const auto& instrument : each.instruments) {
                if (!instrument.under_test && is_named(instrument.serial)) is_serial_of_instrument_ = true;
            }
        }
    }

    /// Compares whole identifiers, in any case.
    bool is_named(std::string_view identifier) const {
        return !name_.empty() && lower(trim(identifier)) == name_;
    }

    bool is_instrument(const InstrumentInfo& instrument) const {
        if (instrument.under_test) return false;
        return is_named(instrument.serial) || is_named(instrument.role) ||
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
    bool is_known = false;
    for (std::size_t i = 0; i < runs.size(); ++i) {
        const auto use = direct_use(standard, runs[i], dependencies[i]);
        if (use || standard.is_named(runs[i].run.serial)) is_known = true;
        if (runs[i].run.started >= since) uses[i] = use;
    }
    if (!is_known)
        fail(Cause::input,
             "no run knows a standard '{}'; give its serial number, its certificate or its role", name);
    add_indirect_uses(uses, runs, dependencies, since);
    return uses;
}

/// When the standard was last known to be good as a whole. Each procedure calibrates its own part, as a
/// tester's ladder or its carriages, so that is the earliest of their last runs that passed and left a
/// calibration. If the standard has ever failed, it is taken as of its last failure: a repair does not clear
/// what was measured before it.
std::string last_good_calibration(const RecalledStandard& standard, const std::vector<RunProvenance>& runs) {
    std::map<std::string, std::string> last_good;  // the start, by procedure
    const auto earliest = [&] {
        std::string first;
        for (const auto& [procedure, started] : last_good) {
            if (first.empty() || started < first) first = started;
        }
        return first;
    };
    std::optional<std::string> good_before_failure;
    for (const auto& each : runs) {
        if (!standard.is_named(each.run.serial)) continue;
        if (each.run.verdict == Verdict::pass && each.left_calibration)
            last_good[each.run.procedure] = each.run.started;
        if (each.run.verdict == Verdict::fail) good_before_failure = earliest();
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

Study recall_study(Store& store, const RunFilter& filter, const std::string& standard) {
    const auto runs = store.provenance({.until = filter.until, .simulated = filter.simulated});
    const RecalledStandard recalled(standard, runs);
    const auto since = filter.since.empty() ? last_good_calibration(recalled, runs) : filter.since;
    const auto uses = uses_since(since, recalled, standard, runs);

    auto study = begin_study("Results that relied on " + standard, filter);
    study.json()["since"] = since;
    study.json()["runs"] = Json::array();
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
        grid.rows.push_back(row_of({short_id(run.id), report::readable_time(run.started), run.procedure,
                                    run.serial, report::verdict_word(run.verdict), how, certificates}));
    }
    study.add(report::Paragraph{recall_summary(grid.rows.size(), since)});
    if (!grid.rows.empty()) study.add(grid);
    return study;
}

}  // namespace calstation
