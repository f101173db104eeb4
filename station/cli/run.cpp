#include "station/app/batch.hpp"
#include "station/app/filing.hpp"
#include "station/app/places.hpp"
#include "station/app/stop_signals.hpp"
#include "station/cli/debugging.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/run_deliveries.hpp"
#include "station/cli/run_reports.hpp"
#include "station/cli/socket_progress.hpp"
#include "station/cli/terminal.hpp"
#include "station/cli/unit_options.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/sequencer/answers.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

RunHeader header_from(const Arguments& arguments, RunHeader header) {
    header.serial = valid_utf8(trim(arguments.text("--serial")));
    header.unit = given_unit_fields(arguments);
    header.selection = step_selection(arguments);
    header.operator_name = valid_utf8(trim(arguments.text("--operator")));
    header.customer = valid_utf8(arguments.text("--customer"));
    // East of Greenwich, the day on which it came in may be ahead of UTC.
    header.item = item_details(arguments, date_in_days(1));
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

Json run_json(const Record& record, const FiledReports& filed) {
    auto json = record_json(record, false);
    json["reports"] = filed.files;
    return json;
}

/// What a file of this format is called in front of its path.
std::string file_label(const std::string& format) {
    if (format == "html" || format == "pdf") return "Report ";
    return format == "json" ? "Record " : "Export ";
}

void say_run(const Record& record, const FiledReports& filed) {
    say();
    if (!record.header.socket.empty())
        say("Socket " + record.header.socket +
            (record.header.serial.empty() ? "" : ", unit " + record.header.serial));
    say_verdict(record);
    say("Run " + record.header.id);
    for (const auto& [format, path] : filed.files) say(file_label(format) + path.string());
}

/// The files that the options name for a run: the store, the reports and the answers.
struct RunFiles {
    explicit RunFiles(const Arguments& arguments)
        : database(store_path(arguments.text("--db"))), reports(arguments, database) {
        if (arguments.has("--answers")) answers.emplace(arguments.text("--answers"));
    }

    std::filesystem::path database;
    RunReports reports;
    std::optional<AnswersFile> answers;
};

/// After this run's verdict, so that its unit does not wait, and before the deliveries, which may need them.
void catch_up_after_run(const Arguments& arguments, const StopRequest& stop) {
    constexpr double seconds = 2;
    if (const auto warning = write_earlier_reports(arguments, seconds, stop); !warning.empty())
        tell("calstation: " + warning);
}

std::vector<SocketUnit> units_of(const Arguments& arguments, const Fixture& fixture) {
    if (arguments.has("--serial") || arguments.has("--resume"))
        fail(Cause::input,
             "sockets take no --serial and no --resume; give --socket NAME=SERIAL for each unit");
    std::vector<SocketUnit> units;
    for (const auto& given : arguments.all("--socket")) {
        const auto equals = std::min(given.find('='), given.size());
        units.push_back({std::string(trim(given.substr(0, equals))),
                         valid_utf8(trim(given.substr(std::min(equals + 1, given.size()))))});
    }
    for (std::size_t i = 0; !arguments.has("--socket") && i < fixture.sockets.size(); ++i)
        units.push_back({fixture.sockets[i].name});
    return units;
}

int run_sockets(const Arguments& arguments, LoadedBench& bench, RunFiles& files) {
    const auto units = units_of(arguments, bench.fixture());
    if (units.size() > 1 && arguments.has("--step"))
        fail(Cause::input, "--step takes one unit at a time; name one socket, as in --socket {}",
             units[0].socket);
    Batch batch(bench.fixture(), bench.backend(), units);
    Terminal terminal(batch.clock());
    std::deque<SocketProgress> observers;
    for (const auto& unit : units) {
        batch.prepare([&] { return load_script_for_unit(arguments, unit.serial); },
                      header_from(arguments, bench.header()),
                      with_stepping({bench.fixture(), bench.backend(),
                                     operators_in_turn(files.answers, bench.backend().attendant(), terminal),
                                     observers.emplace_back(unit.socket), stop_run_on_signals(),
                                     bench.guardian(), arguments.has("--monte-carlo")},
                                    terminal));
    }
    files.reports.prepare();
    const auto& stop = stop_run_on_signals();
    auto worst = Verdict::pass;
    Json runs = Json::array();
    std::vector<const Record*> records;
    std::vector<std::vector<std::string>> rows = {{""}, {"Socket", "Unit", "Verdict"}};
    const auto results =
        batch.execute(files.database, [&](const RunHeader& header) { files.reports.owe(header); });
    std::vector<FiledReports> all_filed;  // before anything is said, which may block
    all_filed.reserve(results.size());
    for (const auto& [record, is_stored] : results)
        all_filed.push_back(files.reports.file(record, is_stored));
    end_on_signals();
    for (std::size_t number = 0; number < results.size(); ++number) {
        const auto& record = results[number].record;
        const auto& filed = all_filed[number];
        records.push_back(&record);
        worst = worse(worst, record.outcome.verdict);
        if (arguments.wants_json()) {
            runs.push_back(run_json(record, filed));
        } else {
            say_run(record, filed);
        }
        rows.push_back(
            {record.header.socket, record.header.serial,
             upper(to_string(record.outcome.verdict)) + (record.header.simulated ? " (SIMULATED)" : "")});
    }
    if (!arguments.wants_json()) say_table(rows);
    catch_up_after_run(arguments, stop);
    const RunDeliveries deliveries(arguments, bench.fixture(), records);
    if (arguments.wants_json()) {
        for (auto& run : runs) run = deliveries.added_to(run);
        say_json(
            {{"verdict", to_string(worst)}, {"simulated", bench.fixture().is_simulated}, {"sockets", runs}});
    }
    return exit_status(worst);
}

int run_procedure(const Arguments& arguments) {
    const auto script = load_script_for_unit(arguments, first_serial(arguments));
    LoadedBench bench(bench_choice(arguments), script.plan().needs);
    check_any_mock(bench, script.plan());
    RunFiles files(arguments);
    if (!bench.fixture().sockets.empty() || arguments.has("--socket"))
        return run_sockets(arguments, bench, files);
    const auto header = header_from(arguments, bench.header());
    auto terminal = std::make_unique<Terminal>(bench.backend().clock());
    const auto& stop = stop_run_on_signals();
    Run run(script.plan(), header,
            with_stepping({bench.fixture(), bench.backend(),
                           operators_in_turn(files.answers, bench.backend().attendant(), *terminal),
                           *terminal, stop, bench.guardian(), arguments.has("--monte-carlo")},
                          *terminal));
    Store store(files.database);
    if (arguments.has("--resume")) run.resume(store.load(arguments.text("--resume")), store);
    files.reports.prepare();
    run.admit(&store);
    files.reports.owe(run.header());
    const auto& record = run.execute(&store);
    terminal.reset();
    const auto filed = files.reports.file(record, run.is_stored());
    end_on_signals();
    if (!arguments.wants_json()) say_run(record, filed);
    catch_up_after_run(arguments, stop);
    const RunDeliveries deliveries(arguments, bench.fixture(), {&record});
    if (arguments.wants_json()) say_json(deliveries.added_to(run_json(record, filed)));
    return exit_status(record.outcome.verdict);
}

}  // namespace

Command run_command() {
    return {"run", "Run a procedure, store its record and write its report",
            procedure_options_by_part() + bench_options() + unit_field_options("The unit's") +
                std::vector<Option>{
                    {"--serial", "S", "The unit's serial number"},
                    {"--socket", "NAME=SERIAL", "The unit in one of the fixture's sockets", Option::any},
                    {"--operator", "NAME", "Who runs it"},
                    {"--customer", "NAME", "Whose unit it is"},
                    {"--temperature", "DEGC", "Of the room"},
                    {"--humidity", "PERCENT", "Of the room"},
                    {"--rule", "RULE",
                     "In place of the procedure's: simple, guard-band[=W], method-6, four-way or "
                     "four-way-lenient"},
                    {"--monte-carlo", "", "Check every uncertainty by Monte Carlo"},
                    {"--override", "REASON",
                     "Go on past a standard that is overdue or wrong, a limit of retests, or a missing pass"},
                    {"--resume", "RUN", "Keep the parts that this run finished before it was cut short"},
                    {"--answers", "FILE", "Answers to the prompts"},
                    {"--out", "DIR", "Where the reports go (default: reports/ beside the store)"},
                    {"--no-report", "", "Only store the record"}} +
                debugging_options() + item_options(),
            run_procedure};
}

}  // namespace calstation::cli
