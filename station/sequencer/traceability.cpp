#include "station/sequencer/traceability.hpp"

#include <nlohmann/json.hpp>

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/store/citation.hpp"

namespace calstation {

Traceability::Traceability(const RunHeader& header, Store* store, Backend& backend, Remark remark,
                           InputListener on_input)
    : header_(header),
      store_(store),
      backend_(backend),
      remark_(std::move(remark)),
      on_input_(std::move(on_input)) {
    // The date, and after it whatever is wrong with the clock. A replay sees both as they were.
    const auto seen = backend.observe("date", [store] {
        const auto today = store != nullptr ? store->today() : Store::Today{date_in_days(0)};
        return today.date + today.warning;
    });
    constexpr std::size_t date_size = 10;
    today_ = seen.substr(0, date_size);
    if (seen.size() > date_size) remark_(seen.substr(date_size));
}

std::vector<StoredCalibration> Traceability::stored_for(const std::string& serial,
                                                        const std::string& certified) {
    if (serial.empty()) return {};
    const auto look = [&] {
        Json list = Json::array();
        if (store_ == nullptr) return dump(list);
        auto failed = store_->failed_calibration(serial, header_.simulated, header_.id, certified);
        for (const auto& each : store_->calibrations(serial, header_.simulated, header_.id)) {
            if (!each.failed_since.empty()) failed.clear();
            list.push_back({calibration_json(each.calibration), each.run, each.failed_since});
        }
        // A failure that belongs to none of those stands in the list as a calibration that has no run.
        if (!failed.empty()) list.push_back({calibration_json({}), "", failed});
        return dump(list);
    };
    // Through the backend, so that a replay sees what the store held at the time of the run.
    std::vector<StoredCalibration> found;
    for (const auto& each : Json::parse(backend_.observe("calibrations", look)))
        found.push_back({parse_calibration(each[0]), each[1], each[2]});
    return found;
}

std::string Traceability::doubt_about(const StoredCalibration& stored, const std::string& serial) const {
    const auto& calibration = stored.calibration;
    if (stored.run.empty())
        return fmt::format("{} has failed its calibration in run {}", serial, short_id(stored.failed_since));
    if (!stored.failed_since.empty()) {
        return fmt::format("{} has failed run {} since its calibration '{}'", serial,
                           short_id(stored.failed_since), calibration.name);
    }
    if (calibration.due.empty() || calibration.due >= today_) return "";
    return fmt::format("the calibration '{}' of {} is overdue since {}", calibration.name, serial,
                       calibration.due);
}

void Traceability::enforce(const std::vector<std::string>& doubts) const {
    if (doubts.empty()) return;
    if (header_.override_reason.empty())
        fail(Cause::refused,
             "{}; put that right, or go on with --override REASON, which the report will state",
             join(doubts, "; "));
    for (const auto& doubt : doubts)
        remark_(fmt::format("OVERRIDDEN: {}. The reason given: {}", doubt, header_.override_reason));
}

std::vector<std::string> Traceability::doubts_about(InstrumentInfo& info, const std::string& mismatch,
                                                    bool dates) {
    std::vector<std::string> doubts;
    if (!mismatch.empty()) {
        doubts.push_back(mismatch);
        info.certificate = info.due = info.serial = "";  // they are another instrument's
        info.standard.reset();
    }
    if (info.under_test || !dates) return doubts;
    if (!info.due.empty() && info.due < today_)
        doubts.push_back(fmt::format("{}: its calibration is overdue since {}", info.role, info.due));

    if (info.standard && info.standard->was_left_out)
        doubts.push_back(
            fmt::format("{}: its certificate {} left it out of tolerance", info.role, info.certificate));
    const auto certified = info.standard ? info.standard->calibrated : "";
    // East of Greenwich, the day may be ahead of UTC.
    if (certified > today_ && certified > date_in_days(1))
        doubts.push_back(fmt::format("{}: its certificate {} is dated {}, which is still to come", info.role,
                                     info.certificate, certified));

    for (const auto& stored : stored_for(info.serial, certified)) {
        if (const auto doubt = doubt_about(stored, info.serial); !doubt.empty())
            doubts.push_back(info.role + ": " + doubt);
        const auto& due = stored.calibration.due;
        if (!due.empty() && (info.due.empty() || due < info.due)) info.due = due;
        if (!stored.run.empty()) add_run_to_certificate(info.certificate, stored.run);
    }
    return doubts;
}

void Traceability::check(const Bench& bench, bool dates) {
    std::vector<std::string> doubts;
    for (const auto& given : bench.instruments()) {
        checked_[given.role] = given;
        const auto more = doubts_about(checked_[given.role], bench.mismatch(given.role), dates);
        doubts.insert(doubts.end(), more.begin(), more.end());
    }
    enforce(doubts);
}

std::vector<InstrumentInfo> Traceability::completed(std::vector<InstrumentInfo> instruments) const {
    for (auto& info : instruments) {
        if (const auto found = checked_.find(info.role); found != checked_.end()) info = found->second;
    }
    return instruments;
}

std::optional<StoredCalibration> Traceability::find_stored(const std::string& name,
                                                           const std::string& serial) {
    for (auto& stored : stored_for(serial)) {
        if (stored.calibration.name == name && !stored.run.empty()) return stored;
    }
    return {};
}

std::optional<Curve> Traceability::load(const std::string& name, const std::string& serial) {
    const auto stored = find_stored(name, serial);
    on_input_({StepInput::Kind::calibration, name, serial, stored ? stored->run : ""});
    if (!stored) return {};
    const auto standard = cite_calibration({name, serial, short_id(stored->run)});
    if (!loaded_.contains(standard)) {
        if (const auto doubt = doubt_about(*stored, serial); !doubt.empty()) enforce({doubt});
        const auto& calibration = stored->calibration;
        if (!calibration.scatter && calibration.model != "values") {
            remark_(fmt::format(
                "{} has no figure for the scatter of one reading, so its uncertainty may be too small; "
                "calibrate it again, with more points than coefficients",
                standard));
        }
        loaded_[standard] = to_curve(calibration, standard);
        used_.insert(standard);
    }
    return loaded_[standard];
}

std::optional<Curve> Traceability::as_found(const std::string& name, const std::string& serial) {
    const auto stored = find_stored(name, serial);
    on_input_({StepInput::Kind::as_found, name, serial, stored ? stored->run : ""});
    if (!stored) return {};
    auto curve = to_curve(stored->calibration, "");
    curve.coefficients.assign(stored->calibration.coefficients.begin(),
                              stored->calibration.coefficients.end());
    curve.error_in_use = nullptr;
    return curve;
}

std::array<std::vector<double>, 2> Traceability::earlier_values(const std::string& name) {
    const auto look = [&] {
        std::array<std::vector<double>, 2> values;
        if (store_ == nullptr) return dump(values);
        const RecordFilter filter{
            .procedure = header_.procedure.name, .verdict = "pass", .simulated = header_.simulated};
        for (const auto& each : store_->results(filter, name)) {
            const bool is_own = !header_.serial.empty() && each.run.serial == header_.serial;
            if (const auto value = number_in(each.measurement.value))
                values[is_own ? 0 : 1].push_back(*value);
        }
        return dump(values);
    };
    std::array<std::vector<double>, 2> values = Json::parse(backend_.observe("history", look));
    on_input_({.kind = StepInput::Kind::history,
               .name = name,
               .digest = std::to_string(values[0].size() + values[1].size())});
    return values;
}

void Traceability::note_use(const std::string& role, bool plainly) {
    const auto found = checked_.find(role);
    if (found == checked_.end() || found->second.under_test) return;
    // A programmer measures nothing. A program that does is given a certificate.
    if (found->second.driver == "program" && found->second.certificate.empty()) return;
    used_.insert(role);
    if (plainly) used_plainly_.insert(role);
}

std::vector<std::string> Traceability::standards_behind(const std::vector<std::string>& sources) const {
    auto names = sources.empty() ? used_ : used_plainly_;
    names.insert(sources.begin(), sources.end());
    return {names.begin(), names.end()};
}

}  // namespace calstation
