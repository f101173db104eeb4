#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/terminal.hpp"
#include "station/core/text.hpp"
#include "station/front/configuration.hpp"
#include "station/front/filing.hpp"
#include "station/front/places.hpp"
#include "station/front/stop_signals.hpp"
#include "station/sequencer/answers.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

RunHeader header_from(const Arguments& arguments, RunHeader header) {
    header.serial = valid_utf8(trim(arguments.text("--serial")));
    header.operator_name = valid_utf8(trim(arguments.text("--operator")));
    header.customer = valid_utf8(arguments.text("--customer"));
    header.temperature = arguments.number("--temperature", -50, 100);
    header.humidity = arguments.number("--humidity", 0, 100);
    header.rule = arguments.text("--rule");
    header.override_reason = valid_utf8(trim(arguments.text("--override")));
    if (arguments.has("--override") &&
        (header.override_reason.empty() || header.override_reason.starts_with("--")))
        fail(Cause::input, "--override needs a reason");
    if (arguments.has("--rule")) DecisionRule::parse(header.rule);
    return header;
}

/// Answers that name their prompt come first. Those in plain order are for the prompts that the
/// virtual bench leaves over.
std::vector<Operator*> operators_in_turn(std::optional<AnswersFile>& answers, Operator* attendant,
                                         Terminal& terminal) {
    std::vector<Operator*> operators;
    if (attendant != nullptr) operators.push_back(attendant);
    if (answers) operators.insert(answers->is_keyed() ? operators.begin() : operators.end(), &*answers);
    operators.push_back(&terminal);
    return operators;
}

void present(const Record& record, const Filed& filed, bool as_json) {
    for (const auto& problem : filed.problems)
        tell("calstation: " + problem + "; 'calstation report' can write it later");
    if (as_json) {
        auto json = record_json(record, false);
        json["reports"] = Json::object();
        for (const auto& [format, path] : filed.files) json["reports"][format] = path.string();
        say_json(json);
        return;
    }
    say();
    say_verdict(record);
    say("Run     " + record.header.id);
    for (const auto& [format, path] : filed.files)
        say((format == "html" || format == "pdf" ? "Report  "
             : format == "json"                  ? "Record  "
                                                 : "Export  ") +
            path.string());
}

int run(const Arguments& arguments) {
    const auto script = load_script(arguments);
    Workbench bench(bench_choice(arguments), script.plan().needs);
    std::optional<AnswersFile> answers;
    if (arguments.has("--answers")) answers.emplace(arguments.text("--answers"));
    const auto header = header_from(arguments, bench.header());
    const auto database = store_path(arguments.text("--db"));
    const auto laboratory = load_laboratory(arguments.text("--config"));
    const std::filesystem::path folder =
        arguments.text("--out", (database.parent_path() / "reports").string());

    auto terminal = std::make_unique<Terminal>(bench.backend().clock());
    Run run(
        script.plan(), header,
        {bench.fixture(), bench.backend(), operators_in_turn(answers, bench.backend().attendant(), *terminal),
         *terminal, stop_on_signals(), arguments.has("--monte-carlo")});
    Store store(database);
    if (arguments.has("--resume")) run.resume(store.load(arguments.text("--resume")));
    const bool wants_reports = !arguments.has("--no-report");
    if (wants_reports) prepare_report_folder(folder);
    const auto& record = run.execute(&store);
    terminal.reset();

    // If the store has failed, these files are all that is left of the run.
    Filed filed;
    if (wants_reports || !run.is_stored())
        filed = file_reports(record, wants_reports ? folder : ".", laboratory);
    present(record, filed, arguments.wants_json());
    return exit_status(record.outcome.verdict);
}

}  // namespace

Command run_command() {
    return {"run", "Run a procedure, store its record and write its report",
            procedure_options() + bench_options() +
                std::vector<Option>{
                    {"--serial", "S", "The unit's serial number"},
                    {"--operator", "NAME", "Who runs it"},
                    {"--customer", "NAME", "Whose unit it is"},
                    {"--temperature", "DEGC", "Of the room"},
                    {"--humidity", "PERCENT", "Of the room"},
                    {"--rule", "RULE",
                     "In place of the procedure's: simple, guard-band[=W], method-6, four-way or "
                     "four-way-lenient"},
                    {"--monte-carlo", "", "Check every uncertainty by Monte Carlo"},
                    {"--override", "REASON", "Go on although a standard is overdue, or is not the one named"},
                    {"--resume", "RUN", "Keep the signals that this run finished before it was cut short"},
                    {"--answers", "FILE", "Answers to the prompts"},
                    {"--out", "DIR", "Where the reports go (default: reports/ beside the store)"},
                    {"--no-report", "", "Only store the record"}},
            run};
}

}  // namespace calstation::cli
