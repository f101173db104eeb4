#include <CLI/CLI.hpp>
#include <csignal>

#include <algorithm>
#include <functional>
#include "instruments/bench/guardian_process.hpp"
#include "station/cli/command.hpp"
#include "station/cli/error_stream.hpp"
#include "station/cli/output.hpp"
#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {

const std::vector<Option>& common_options() {
    static const std::vector<Option> all = {
        {"--json", "", "Print one JSON document on standard output"},
        {"--db", "FILE",
         "The store, or a central one's URL; else $CALSTATION_DB, else in the XDG data folder"},
        {"--config", "FILE",
         "The laboratory's details; else $CALSTATION_CONFIG, else in the XDG configuration folder"},
    };
    return all;
}

std::vector<Command> commands() {
    return {run_command(),
            console_command(),
            station_lock_command(),
            station_show_command(),
            station_unlock_command(),
            people_add_command(),
            people_list_command(),
            people_remove_command(),
            list_command(),
            check_command(),
            new_command(),
            mock_command(),
            runs_command(),
            show_command(),
            report_command(),
            label_command(),
            approve_command(),
            remark_command(),
            drift_command(),
            due_command(),
            recall_command(),
            standards_list_command(),
            standards_import_command(),
            stats_command(),
            export_command(),
            verify_command(),
            backup_command(),
            sync_command(),
            serve_command(),
            deliveries_command(),
            inspect_command(),
            convert_command(),
            modulate_command(),
            score_command(),
            fit_command(),
            identify_command(),
            play_command(),
            scan_command(),
            query_command(),
            flash_command(),
            replay_command(),
            safe_command(),
            sim_faults_command(),
            sim_serve_command(),
            sim_line_command(),
            manual_command()};
}

namespace {

CLI::Option* add(CLI::App& app, const Option& option) {
    if (option.value.empty() && option.name.starts_with('-'))
        return app.add_flag(option.name)->description(option.help)->disable_flag_override();
    auto* added = app.add_option(option.name)
                      ->description(option.help)
                      ->type_name(option.choices.empty() ? option.value : join(option.choices, "|"));
    const bool several = option.count == Option::any || option.count == Option::at_least_one;
    if (several) added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (several && !option.name.starts_with('-')) added->expected(1, -1)->allow_extra_args();
    return added->required(option.count == Option::required || option.count == Option::at_least_one);
}

CLI::App& add(CLI::App& app, const Command& command) {
    CLI::App* parent = &app;
    const auto words = split(command.name, ' ');
    if (words.size() > 1) {
        const auto groups = app.get_subcommands([&](CLI::App* each) { return each->get_name() == words[0]; });
        static const std::map<std::string, std::string> helps = {{"sim", "The virtual bench"},
                                                                 {"standards", "The register of standards"},
                                                                 {"station", "What a locked console may run"},
                                                                 {"people", "Who may sign in at it"}};
        const auto& help = helps.at(words[0]);
        parent = groups.empty() ? app.add_subcommand(words[0], help)->require_subcommand(1) : groups[0];
    }
    auto& added = *parent->add_subcommand(words.back(), command.help);
    for (const auto& option : command.options) add(added, option);
    for (const auto& option : common_options()) add(added, option);
    return added;
}

Arguments arguments_of(const CLI::App& app, const CLI::App& chosen, const Command& command) {
    std::map<std::string, std::vector<std::string>> given;
    for (const auto& option : command.options) {
        for (const auto& value : given[option.name] = chosen.get_option(option.name)->results()) {
            if (!option.choices.empty() && std::ranges::count(option.choices, value) == 0) {
                fail(Cause::input, "{} cannot be '{}'; {}", option.name, value,
                     suggest(value, option.choices));
            }
        }
    }
    for (const auto& option : common_options()) {  // before the command or after it
        given[option.name] =
            (chosen.count(option.name) > 0 ? chosen : app).get_option(option.name)->results();
    }
    return Arguments(given);
}

/// The commands that these words can mean. To set up the parser for all would take longer than `runs` does.
std::vector<Command> commands_meant_by(int count, char** words) {
    auto all = commands();
    const auto is_named = [&](const Command& command) {
        return count > 1 && command.name.substr(0, command.name.find(' ')) == words[1];
    };
    if (std::ranges::any_of(all, is_named)) std::erase_if(all, std::not_fn(is_named));
    return all;
}

int dispatch(int count, char** words) {
    CLI::App app("Runs calibration and acceptance procedures, and keeps their records.", "calstation");
    app.set_version_flag("--version", fmt::format("calstation {}", program_version()));
    app.footer("Exit status: 0 pass or success, 1 fail, 2 bad usage or input, 3 error, 4 aborted.");
    app.require_subcommand(0, 1);
    for (const auto& option : common_options()) add(app, option);
    const auto all = commands_meant_by(count, words);
    std::vector<CLI::App*> parsers;
    parsers.reserve(all.size());
    for (const auto& command : all) parsers.push_back(&add(app, command));
    try {
        app.parse(count, words);
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& problem) {
        if (app.get_subcommands().empty() && count > 1 && words[1][0] != '-') {
            fail(Cause::input, "there is no command '{}'; {}", words[1], suggest(words[1], names_of(all)));
        }
        fail(Cause::input, "{}; --help lists the options", problem.what());
    }
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (parsers[i]->parsed()) return all[i].run(arguments_of(app, *parsers[i], all[i]));
    }
    std::fputs(app.help().c_str(), stderr);
    return status::bad_input;
}

int dispatch_or_report_failure(int count, char** words) {
    try {
        return dispatch(count, words);
    } catch (const std::exception& problem) {
        const bool as_json = std::find(words, words + count, std::string_view("--json")) != words + count;
        return report_failure(problem, as_json);
    }
}

}  // namespace
}  // namespace calstation::cli

int main(int count, char** words) {
    using namespace calstation;
    // A closed pipe or a full disk must become an error, not end the process with the bench live.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    try {
        if (is_guardian_name(words[0])) be_guardian();
        const int status = cli::dispatch_or_report_failure(count, words);
        cli::flush_errors();
        return status;
    } catch (...) {
        return cli::status::error;  // not even the failure could be reported
    }
}
