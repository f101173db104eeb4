#include "station/quality/dependencies.hpp"

#include <map>

#include "station/core/text.hpp"
#include "station/store/citation.hpp"

namespace calstation {
namespace {

using RunIndices = std::vector<std::size_t>;

void append_indices(RunIndices& to, const RunIndices& more) {
    to.insert(to.end(), more.begin(), more.end());
}

/// Finds runs by the identifiers that other records hold of them.
class RunFinder {
public:
    explicit RunFinder(const std::vector<RunProvenance>& runs) : runs_(runs) {
        for (std::size_t i = 0; i < runs.size(); ++i) {
            by_short_id_[short_id(runs[i].run.id)].push_back(i);
            for (const auto& number : runs[i].certificates) by_certificate_[lower(number)].push_back(i);
        }
    }

    /// There may be several: among 80 000 runs, it is as likely as not that two ids begin alike.
    RunIndices with_short_id(const std::string& id) const { return look_up(by_short_id_, id); }

    RunIndices with_short_id_and_serial(const std::string& id, const std::string& serial) const {
        auto found = with_short_id(id);
        std::erase_if(found, [&](std::size_t i) { return runs_[i].run.serial != serial; });
        return found;
    }

    RunIndices with_id(const std::string& id) const {
        auto found = with_short_id(short_id(id));
        std::erase_if(found, [&](std::size_t i) { return runs_[i].run.id != id; });
        return found;
    }

    RunIndices with_certificate(const std::string& number) const {
        return look_up(by_certificate_, lower(trim(number)));
    }

private:
    static RunIndices look_up(const std::map<std::string, RunIndices>& index, const std::string& key) {
        const auto found = index.find(key);
        return found == index.end() ? RunIndices() : found->second;
    }

    const std::vector<RunProvenance>& runs_;
    std::map<std::string, RunIndices> by_short_id_;
    std::map<std::string, RunIndices> by_certificate_;
};

/// Adds nothing if the standard is a role of the fixture.
void add_loaded_calibration(RunDependencies& found, const std::string& standard, const RunFinder& finder) {
    const auto citations = parse_calibration_citation(standard);
    for (const auto& citation : citations) {
        const auto sources = finder.with_short_id_and_serial(citation.short_run_id, citation.serial);
        if (sources.empty()) continue;
        found.loaded_serials.push_back(citation.serial);
        append_indices(found.source_runs, sources);
        return;
    }
    // The cited run is not here to say which unit is meant. A recall had better list too much than too
    // little.
    for (const auto& citation : citations) found.loaded_serials.push_back(citation.serial);
}

void add_calibrations_of_instrument(RunDependencies& found, const InstrumentInfo& instrument,
                                    const RunFinder& finder) {
    const auto certificate = parse_certificate(instrument.certificate);
    for (const auto& id : certificate.short_run_ids) {
        auto sources = finder.with_short_id_and_serial(id, instrument.serial);
        // A fixture may name a run itself, and know the instrument by another serial number or by none.
        if (sources.empty()) sources = finder.with_short_id(id);
        append_indices(found.source_runs, sources);
    }
    append_indices(found.source_runs, finder.with_certificate(certificate.number));
}

}  // namespace

std::vector<RunDependencies> dependencies_of(const std::vector<RunProvenance>& runs) {
    const RunFinder finder(runs);
    std::vector<RunDependencies> all;
    for (const auto& run : runs) {
        auto& found = all.emplace_back();
        for (const auto& standard : run.standards) add_loaded_calibration(found, standard, finder);
        for (const auto& instrument : run.instruments) {
            if (!instrument.under_test) add_calibrations_of_instrument(found, instrument, finder);
        }
        append_indices(found.source_runs, finder.with_id(run.continues));
    }
    return all;
}

}  // namespace calstation
