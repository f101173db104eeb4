#include "station/cli/options.hpp"

#include <algorithm>

#include "station/app/places.hpp"
#include "station/cli/output.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"
#include "station/store/central_summary.hpp"

namespace calstation::cli {
namespace {

std::string option_of(const ItemField& field) {
    auto name = "--" + field.name;
    std::ranges::replace(name, '_', '-');
    return name;
}

}  // namespace

std::vector<Option> bench_options() {
    return {{"--fixture", "F", "The bench: a TOML file, or 'virtual'"},
            {"--seed", "N", "Draws the virtual bench's units and noise (default 1)"},
            {"--fault", "ROLE:NAME[=VALUE]", "Breaks something on the virtual bench; 'sim faults' lists what",
             Option::any}};
}

BenchChoice bench_choice(const Arguments& arguments) {
    BenchChoice choice{.fixture = arguments.text("--fixture"),
                       .faults = arguments.all("--fault"),
                       .store = arguments.text("--db"),
                       .configuration = arguments.text("--config")};
    if (arguments.offers("--mock") && arguments.has("--mock")) choice.mock = arguments.text("--mock");
    if (const auto seed = arguments.whole("--seed", 0, 0xFFFFFFFF))
        choice.seed = static_cast<std::uint32_t>(*seed);
    return choice;
}

std::vector<Option> item_options() {
    std::vector<Option> options;
    options.reserve(item_fields().size());
    for (const auto& field : item_fields())
        options.push_back({option_of(field), field.name == "received" ? "DATE" : "TEXT", field.help});
    return options;
}

ItemDetails item_details(const Arguments& arguments, const std::string& day) {
    ItemDetails item;
    for (const auto& field : item_fields()) item.*field.member = arguments.text(option_of(field));
    return checked_item(item, day);
}

std::vector<Option> procedure_options() {
    return {{"PROCEDURE", "", "A shipped procedure's name, or a Lua file", Option::required},
            {"--set", "KEY=VALUE", "Sets a parameter; 'check' lists them", Option::any}};
}

std::map<std::string, std::string> given_settings(const Arguments& arguments) {
    std::map<std::string, std::string> settings;
    for (const auto& setting : arguments.all("--set")) {
        const auto equals = setting.find('=');
        if (equals == std::string::npos) fail(Cause::input, "--set takes KEY=VALUE, not '{}'", setting);
        settings[std::string(trim(setting.substr(0, equals)))] = setting.substr(equals + 1);
    }
    return settings;
}

Script::Options script_options(const Arguments& arguments) {
    return {.library = procedure_folder(),
            .settings = given_settings(arguments),
            .seed = bench_choice(arguments).seed.value_or(LoadedBench::usual_seed)};
}

Script load_script(const Arguments& arguments) {
    return {find_procedure(arguments.text("PROCEDURE")), script_options(arguments)};
}

std::filesystem::path existing_store(const Arguments& arguments) {
    auto path = store_path(arguments.text("--db"));
    if (std::error_code unreadable; !std::filesystem::exists(path, unreadable) && !unreadable) {
        fail(Cause::input, "there is no store at {}; nothing has been run with it yet", path.string());
    }
    return path;
}

std::string central_url(const Arguments& arguments) {
    const auto address = store_address(arguments.text("--db"));
    return is_central(address) ? address : "";
}

std::filesystem::path store_to_read(const Arguments& arguments, LaterFailures later_failures) {
    if (central_url(arguments).empty()) return existing_store(arguments);
    CentralDatabase central(central_url(arguments));
    if (!arguments.offers("RUN")) return central.mirror(cache_folder());
    const auto id = central.resolve(arguments.text("RUN"));
    static const TemporaryFolder folder;
    Store whole(folder.path() / "run.db");
    central.fetch(id, whole);
    if (later_failures == LaterFailures::fetch) central.fetch_later_failures(id, whole);
    return folder.path() / "run.db";
}

std::string central_results_address(const std::string& url) {
    CentralDatabase central(url);
    const auto obstacle = prepare_summary(central.server(), tell);
    if (!obstacle.empty()) {
        tell(fmt::format("calstation: {}. Until then a local copy is read, which is slower.", obstacle));
        return central.mirror(cache_folder()).string();
    }
    if (const auto runs = runs_left_out(central.server()); runs > 0) {
        tell(fmt::format(
            "warning: this leaves out {} that the server could not summarise; see 'calstation verify'",
            counted(runs, "run")));
    }
    return url;
}

std::vector<Option> operator+(std::vector<Option> first, const std::vector<Option>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

}  // namespace calstation::cli
