#pragma once

#include <set>

#include "instruments/bench/bench.hpp"
#include "station/metrology/curve.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// Knows which standards a run rests on, and stops it if one of them cannot be trusted.
class Traceability {
public:
    using Remark = std::function<void(const std::string&)>;

    /// `store` may be null; then only the fixture's dates count.
    Traceability(const RunHeader& header, Store* store, Backend& backend, Remark remark);

    /// Once the bench is connected. With `dates`, a standard must also be within its calibration.
    void check(const Bench& bench, bool dates);
    /// What would stop a run, given how it differs from the fixture. Completes `info` from the store.
    std::vector<std::string> doubts_about(InstrumentInfo& info, const std::string& mismatch, bool dates);
    /// With the certificates and dates that `check` found.
    std::vector<InstrumentInfo> completed(std::vector<InstrumentInfo> instruments) const;

    /// The latest calibration of that name, guarded by its range. An overdue one is refused.
    std::optional<Curve> load(const std::string& name, const std::string& serial);
    /// The same as a thing to be judged, not relied on: whatever its date, exact, and with no guard.
    std::optional<Curve> as_found(const std::string& name, const std::string& serial);

    /// What passed runs of this procedure have measured under that name: of this unit, and of the others.
    std::array<std::vector<double>, 2> earlier_values(const std::string& name);

    /// `plainly`: it gave the script a plain number, which does not say where it came from.
    void note_use(const std::string& role, bool plainly);
    /// Those behind a value with these sources; with none, whatever the run has used so far.
    std::vector<std::string> standards_behind(const std::vector<std::string>& sources) const;

    const std::string& today() const { return today_; }

private:
    std::vector<StoredCalibration> stored_for(const std::string& serial);
    std::string doubt_about(const StoredCalibration& stored, const std::string& serial) const;
    void enforce(const std::vector<std::string>& doubts) const;

    const RunHeader& header_;
    Store* store_;
    Backend& backend_;
    Remark remark_;
    std::string today_;
    std::map<std::string, InstrumentInfo> checked_;
    std::map<std::string, Curve> loaded_;  ///< so that two loads of one calibration are correlated
    std::set<std::string> used_;
    std::set<std::string> used_plainly_;
};

}  // namespace calstation
