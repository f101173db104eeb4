#pragma once

// The record of a run: all that is stored of it, and all that its reports are made from.

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "station/core/attachment.hpp"
#include "station/core/calibration.hpp"
#include "station/core/condition.hpp"
#include "station/core/item_details.hpp"
#include "station/core/measurement.hpp"
#include "station/core/step_selection.hpp"
#include "station/core/time_account.hpp"
#include "station/core/traceback.hpp"
#include "station/core/transcript.hpp"
#include "station/core/unit_fields.hpp"

namespace calstation {

/// One execution of a step. A step that is retried has several.
struct Attempt {
    Verdict verdict = Verdict::not_run;
    std::string message;  ///< the error, or why the step was skipped
    std::string started;  ///< UTC
    double duration = 0;  ///< s on the station's clock
    std::vector<Measurement> measurements;
    std::vector<Attachment> attachments;
};

/// Whether a step prepares the bench, tests the unit, or puts the bench back.
enum class StepKind { setup, step, teardown };
std::string_view to_string(StepKind kind);
StepKind parse_step_kind(std::string_view name);

/// A step that the procedure declares, and how it went.
struct Step {
    std::string name;
    StepKind kind = StepKind::step;
    Verdict verdict = Verdict::not_run;
    std::vector<Attempt> attempts;  ///< the last one decides
    Stage stage = Stage::none;
    bool is_superseded = false;  ///< it is as found, and steps as left decide the verdict in its place
};

/// One line of a run's log.
struct LogEntry {
    std::string time;    ///< UTC
    double elapsed = 0;  ///< s on the station's clock since the run began
    std::string text;
    bool remark = false;  ///< also printed beside the verdict
};

/// A file that shaped the run: the procedure, a module, a limit table, the fixture.
struct SourceFile {
    std::string name;
    std::string sha256;
    std::string text;
};

/// Which procedure ran, with the text of every file that it loaded.
struct ProcedureInfo {
    std::string name;
    std::string version;
    std::string description;
    std::vector<SourceFile> sources;  ///< the procedure itself comes first
    std::string document;             ///< what its report is called, if not a certificate or a test report
    std::string method;               ///< how it calibrates, in a sentence or two for the certificate
    /// What each limit is for that no maker or standard has published, by the name of its parameter.
    std::map<std::string, std::string> assumed_limits;
    /// The names of such limits in each table of limits that has any. No names stand for all of them.
    std::map<std::string, std::vector<std::string>> assumed_in_tables;
};

/// What the register says of a standard, and of its certificate that was in force.
struct StandardDetails {
    std::string id;
    std::string description;
    std::string maker;
    std::string model;
    std::string issuer;
    std::string calibrated;     ///< YYYY-MM-DD
    std::string traceability;   ///< to what, in the laboratory's words
    bool was_left_out = false;  ///< of tolerance, by that certificate
};

/// An instrument that a run used: its role, who it said it was, and its calibration.
struct InstrumentInfo {
    std::string role;
    std::string driver;
    std::string address;
    std::string identity;  ///< as the instrument gave it; empty if it was not reached
    std::string firmware;
    std::string certificate;
    std::string due;  ///< YYYY-MM-DD
    std::string serial;
    bool under_test = false;  ///< it is the unit, not a standard
    std::optional<StandardDetails> standard;
};

/// Something that a step has read besides its instruments, so that a resumed run can tell whether it changed.
struct StepInput {
    /// A file, a stored calibration as a standard or as found, the `history` of a measurement, or the
    /// `results` of another step. A `variable` is the reverse: this step has set one that the other uses.
    enum class Kind { file, calibration, as_found, history, results, variable };

    Kind kind = Kind::file;
    std::string name;      ///< of a file its path from the procedure's folder, and of a step its place
    std::string serial;    ///< of the unit whose calibration it is
    std::string digest;    ///< of what was read
    std::size_t step = 0;  ///< the place of the step that read it

    bool operator==(const StepInput&) const = default;
};

/// What is known of a run apart from its steps; most of it before the first.
struct RunHeader {
    std::string id;
    std::string started;
    std::string program_version;
    ProcedureInfo procedure;
    std::map<std::string, Value> parameters;
    std::string serial;
    std::string operator_name;
    std::string station;
    std::string laboratory;
    std::string customer;
    std::optional<double> temperature;  ///< ambient, °C
    std::optional<double> humidity;     ///< ambient, % relative
    SourceFile fixture;
    std::vector<InstrumentInfo> instruments;
    bool simulated = false;
    std::optional<std::uint32_t> seed;
    std::vector<std::string> faults;
    std::string rule;             ///< the decision rule, unless a measurement names another
    std::string override_reason;  ///< for going on with a standard that is overdue or is not the one named
    std::string continues;        ///< the id of a run that was cut short
    std::string socket;
    std::string batch;                                ///< an id that the runs in a fixture's sockets share
    std::map<std::string, Value> changed_parameters;  ///< the default of each that the user set otherwise
    std::vector<StepInput> inputs;                    ///< kept only if the procedure has parts to resume
    /// A measurement that failed in a step which is not yet stored. It stays only if the station was killed.
    std::string unsaved_failure;
    ItemDetails item;
    /// The least and the greatest, where a gauge has read the room during the run.
    std::optional<std::array<double, 2>> temperature_span;
    std::optional<std::array<double, 2>> humidity_span;
    StagedSteps staged_steps;
    std::optional<Condition> condition;          ///< so far, if any step is as found or as left
    std::vector<std::string> earlier_operators;  ///< of the runs that it goes on from
    UnitFields unit;
    int attempt =
        0;  ///< 1 for a unit's first test by this procedure, 2 for its first retest; 0 if not counted
    /// How it departs from the whole procedure, such as "--only boot". Such a run is never a pass.
    std::string debugging;
    SourceFile mock;           ///< the table that answered in place of the instruments, if one did
    std::string signed_in_as;  ///< operator, engineer or approver, if the operator has signed in
    std::string locked_by;     ///< the SHA-256 of the list of approved procedures, on a locked station
    StepSelection selection;
    std::vector<StepTraceback> tracebacks;  ///< the latest few
    /// Of a run that did not end, it may lack the latest steps. Older records have none.
    std::optional<TimeAccount> time_account;

    /// Everybody who is named as having worked on it, each once.
    std::vector<std::string> operators() const;
    /// The fixture whose instruments it may have left on; empty if it had none, or only mocked them.
    std::string fixture_in_use() const { return mock.name.empty() ? fixture.name : ""; }
};

/// How and when a run ended.
struct RunOutcome {
    Verdict verdict = Verdict::running;
    std::string message;  ///< why the run is neither a pass nor a fail
    std::string finished;
    double duration = 0;  ///< s on the station's clock
};

/// An approval or a remark. It is kept beside a finished record, which itself never changes.
struct Note {
    std::string kind;  ///< approval, remark, superseded, or safe for a bench that was made safe afterwards
    std::string time;
    std::string author;
    std::string text;         ///< a remark, or the reason for a correction
    std::string certificate;  ///< the one that an approval issues, or that supersedes this run's
    std::string replaces;
    std::string customer;    ///< if the approval corrects that
    std::string laboratory;  ///< JSON: its details on the day of the approval
};

/// Everything about one run of one procedure on one unit.
struct Record {
    RunHeader header;
    RunOutcome outcome;
    std::vector<Step> steps;
    std::vector<LogEntry> log;
    std::vector<Calibration> calibrations;
    Transcript transcript;  ///< a run holds only what is not yet stored; the store loads it when asked
    std::string digest;     ///< its link in the store's chain; empty until it is finished
    std::vector<Note> notes;
    std::vector<Record> other_sockets;  ///< of its batch; loaded only for a replay, which needs them all
};

/// Gives each step its stage, from the header.
void mark_stages(Record& record);

/// The first characters of an id: enough to name a run on one station.
std::string short_id(const std::string& id);

}  // namespace calstation
