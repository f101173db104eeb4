#pragma once

// Runs what the operator has asked for in the Run tab, with no Qt in it.

#include <map>

#include "station/app/batch.hpp"
#include "station/app/unit_screening.hpp"
#include "station/console/bench_job.hpp"
#include "station/console/console.hpp"

namespace calstation::console {

/// Typed in place of a serial number that the procedure reads from the unit.
constexpr const char* serial_to_be_read = "?";

/// What the operator has said of the unit, its owner and the room.
struct UnitDetails {
    ItemDetails item;
    std::string customer;
    std::optional<double> temperature;  ///< °C
    std::optional<double> humidity;     ///< %
};

/// What the operator has filled in to start a run.
struct RunRequest {
    std::string procedure;  ///< empty if the part chooses it; on a locked station, a name on the list
    std::map<std::string, std::string> settings;
    std::string fixture;
    std::string serial;
    std::string operator_name;
    std::vector<SocketUnit> units;  ///< in place of `serial`, if the fixture has sockets
    UnitDetails details;
    std::string resumes;  ///< the id of a run that was cut short, whose settings it takes
    std::string override_reason;
    std::map<std::string, std::string> socket_overrides;  ///< reasons that hold for one socket's unit
    UnitFields fields;
    bool is_locked = false;  ///< the console was started as a locked one
    std::string signed_in_as;
};

/// How one unit's run ended, as the window shows it.
struct UnitOutcome {
    Verdict verdict = Verdict::error;
    std::string id;  ///< of the run; empty if it was not stored
    std::string text;
    std::string socket;
    std::string condition;  ///< as found and as left, in a sentence
    bool is_found_out = false;
    bool can_be_overridden = false;  ///< it was refused by a rule that a reason can set aside
    std::string serial;
    int attempt = 0;
    std::string failures;               ///< those lines of `text` that say what has failed
    std::filesystem::path report_stem;  ///< the path of its reports without their endings; they are owed
};

/// The settings that give a procedure the parameters of that run.
std::map<std::string, std::string> settings_of(const RunHeader& header);

/// "Unit SN-1", or "3 units".
std::string title_of(const RunRequest& request);
std::vector<std::string> serials_of(const RunRequest& request);

/// What would happen to the unit `request.serial` if it were run now. Whatever is wrong is a refusal.
UnitScreening screen_request(const RunRequest& request, const Places& places);
/// Its part, procedure and attempt, in a line.
std::string screening_in_words(const UnitScreening& screening);
/// The procedure for the unit `request.serial`.
UnitProcedure requested_procedure(const RunRequest& request, const Places& places);
/// Whether a run may begin with no serial number, since it reads one from the unit.
bool reads_serial(const RunRequest& request, const Places& places);

/// Runs the procedure and stores its records. Call it on the job's thread. There is one outcome for each
/// unit. A unit that may not be tested is an `UnitRefused`, and then none is run.
std::vector<UnitOutcome> run_request(const RunRequest& request, const Places& places, BenchJob& job);

}  // namespace calstation::console
