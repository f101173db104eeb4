#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "instruments/bench/bench.hpp"
#include "station/metrology/curve.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// Knows which standards a run rests on, and stops it if one of them cannot be trusted.
class Traceability {
public:
    /// Takes a line for the log that is also printed beside the verdict.
    using Remark = std::function<void(const std::string&)>;

    /// Hears of each calibration and each history that the script reads.
    using InputListener = std::function<void(const StepInput&)>;

    /// `store` may be null; then only the fixture's dates count.
    Traceability(
        const RunHeader& header, Store* store, Backend& backend, Remark remark,
        InputListener on_input = [](const StepInput&) {});

    /// Refuses an instrument that is not the one that the fixture names, and with `dates` a standard that is
    /// out of calibration. Call it once the bench is connected.
    void check(const Bench& bench, bool dates);
    /// The reasons for which this instrument would stop a run. `mismatch` says how it differs from the
    /// fixture, if it does. Adds the certificate and due date from the store to `info`.
    std::vector<std::string> doubts_about(InstrumentInfo& info, const std::string& mismatch, bool dates);
    /// The same instruments, with the certificates and dates that `check` found.
    std::vector<InstrumentInfo> completed(std::vector<InstrumentInfo> instruments) const;

    /// The latest calibration of that name, guarded by its range. An overdue one is refused.
    std::optional<Curve> load(const std::string& name, const std::string& serial);
    /// The latest calibration of that name, to be judged and not relied on: its date is not checked, and it
    /// has neither an uncertainty nor a guard on its range.
    std::optional<Curve> as_found(const std::string& name, const std::string& serial);

    /// What passed runs of this procedure have measured under that name: of this unit, and of the others.
    std::array<std::vector<double>, 2> earlier_values(const std::string& name);

    /// Notes that the script has used an instrument. With `plainly`, that gave it a plain number, which does
    /// not say where it came from.
    void note_use(const std::string& role, bool plainly);
    /// The standards behind a value with these sources. With no sources, all that the run has used so far.
    std::vector<std::string> standards_behind(const std::vector<std::string>& sources) const;

    const std::string& today() const { return today_; }

private:
    /// A failure before the day `certified` has been made good by that certificate.
    std::vector<StoredCalibration> stored_for(const std::string& serial, const std::string& certified = "");
    std::optional<StoredCalibration> find_stored(const std::string& name, const std::string& serial);
    std::string doubt_about(const StoredCalibration& stored, const std::string& serial) const;
    void enforce(const std::vector<std::string>& doubts) const;

    const RunHeader& header_;
    Store* store_;
    Backend& backend_;
    Remark remark_;
    InputListener on_input_;
    std::string today_;  ///< never before the day of the store's newest run
    std::map<std::string, InstrumentInfo> checked_;
    std::map<std::string, Curve> loaded_;  ///< so that two loads of one calibration are correlated
    std::set<std::string> used_;
    std::set<std::string> used_plainly_;
};

}  // namespace calstation
