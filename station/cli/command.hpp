#pragma once

// Describes a subcommand without CLI11, whose header takes long to compile.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace calstation::cli {

/// The program's exit statuses.
namespace status {
constexpr int success = 0;
constexpr int failed = 1;
constexpr int bad_input = 2;
constexpr int error = 3;
constexpr int aborted = 4;
}  // namespace status

/// An option or a positional argument of a command.
struct Option {
    /// How many times it may or must be given.
    enum Count { optional, required, any, at_least_one };

    std::string name;   ///< "--seed", or "RUN" for a positional one
    std::string value;  ///< what the help calls its value; empty for a flag
    std::string help;
    Count count = optional;
    std::vector<std::string> choices;
};

/// What the user gave, by the options' names.
class Arguments {
public:
    explicit Arguments(std::map<std::string, std::vector<std::string>> given) : given_(std::move(given)) {}

    /// Whether the command has such an option at all.
    bool offers(const std::string& name) const { return given_.contains(name); }
    bool has(const std::string& name) const { return !all(name).empty(); }
    const std::vector<std::string>& all(const std::string& name) const { return given_.at(name); }
    std::string text(const std::string& name, const std::string& otherwise = "") const {
        return has(name) ? all(name).back() : otherwise;
    }
    std::optional<double> number(const std::string& name, double low, double high) const;
    std::optional<long> whole(const std::string& name, long low, long high) const;
    bool wants_json() const { return has("--json"); }
    /// The option's value, cut at its commas.
    std::vector<std::string> list(const std::string& name) const;

private:
    std::map<std::string, std::vector<std::string>> given_;
};

/// A subcommand: its name, its help, its options, and the function that runs it and returns the exit status.
struct Command {
    std::string name;  ///< "run", or "sim faults"
    std::string help;
    std::vector<Option> options;
    int (*run)(const Arguments& arguments);
};

std::vector<Command> commands();
const std::vector<Option>& common_options();

/// The type of the functions below, each of which describes one command beside the code that runs it.
using Definition = Command();
Definition approve_command, backup_command, console_command, convert_command, drift_command, due_command,
    identify_command, manual_command, modulate_command, sync_command, inspect_command, recall_command,
    remark_command, stats_command, verify_command, check_command, fit_command, flash_command, query_command,
    replay_command, scan_command, sim_serve_command, list_command, new_command, play_command, report_command,
    run_command, runs_command, safe_command, score_command, show_command, sim_faults_command,
    standards_import_command, standards_list_command, deliveries_command, label_command, mock_command;
Definition station_lock_command, station_show_command, station_unlock_command, people_add_command,
    people_list_command, people_remove_command, export_command, serve_command, sim_line_command;

}  // namespace calstation::cli
