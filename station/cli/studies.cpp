#include "station/cli/studies.hpp"

#include <algorithm>

#include "instruments/bench/fixture.hpp"
#include "reports/html.hpp"
#include "reports/pdf.hpp"
#include "station/app/configuration.hpp"
#include "station/app/laboratory_register.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/unit_options.hpp"
#include "station/core/files.hpp"

namespace calstation::cli {

namespace {

/// A record names its fixture by the `name` in the file, or else by the file's own name.
std::string stored_fixture_name(const std::string& given) {
    if (!given.ends_with(".toml")) return given;
    if (std::error_code unreadable; std::filesystem::is_regular_file(given, unreadable))
        return load_fixture(given).source.name;
    return std::filesystem::path(given).stem().string();
}

std::vector<std::vector<std::string>> rows_of_facts(const report::Facts& facts) {
    std::vector<std::vector<std::string>> rows;
    rows.reserve(facts.entries.size());
    for (const auto& [name, value] : facts.entries) rows.push_back({name, value});
    return rows;
}

/// A chart is left out: each study also has its figures as a table.
void say_study_block(const report::Block& block) {
    using namespace report;
    std::vector<std::vector<std::string>> rows;
    if (const auto* heading = std::get_if<report::Heading>(&block); heading != nullptr && heading->level == 1)
        rows = {{""}, {heading->text}};
    if (const auto* notice = std::get_if<Notice>(&block)) rows = {{notice->text}};
    if (const auto* paragraph = std::get_if<Paragraph>(&block)) rows = {{paragraph->text}};
    if (const auto* facts = std::get_if<Facts>(&block)) rows = rows_of_facts(*facts);
    if (const auto* tiles = std::get_if<Tiles>(&block)) rows = rows_of_facts(as_facts(*tiles));
    if (const auto* list = std::get_if<List>(&block)) {
        for (const auto& item : list->items) rows.push_back({"- " + item.text});
    }
    if (const auto* grid = std::get_if<report::Grid>(&block)) {
        rows.emplace_back();
        for (const auto& column : grid->columns) rows.back().push_back(column.title);
        for (const auto& row : grid->rows) {
            rows.emplace_back();
            for (const auto& field : row.fields) rows.back().push_back(field.text);
        }
    }
    say_table(rows);
}

}  // namespace

std::vector<Option> filter_options() {
    return std::vector<Option>{{"--serial", "S", "Of this unit"},
                               {"--procedure", "NAME", "Of this procedure"},
                               {"--version", "V", "Of this version of the procedure"},
                               {"--station", "NAME", "On this station"},
                               {"--socket", "NAME", "In this socket"},
                               {"--fixture", "F", "On this fixture: its name, or its file"},
                               {"--operator", "NAME", "By this operator"},
                               {"--since", "DATE", "From this day, in UTC"},
                               {"--until", "DATE", "Up to and including this day"}} +
           unit_field_options("Of units with this");
}

RunFilter run_filter(const Arguments& arguments) {
    auto filter = parse_filter(
        [&](const std::string& name) {
            const auto option = "--" + name;
            return arguments.offers(option) ? arguments.text(option) : "";
        },
        "--");
    filter.unit = given_unit_fields(arguments);
    filter.fixture = stored_fixture_name(filter.fixture);
    return filter;
}

Option grouping_option() {
    return {"--by", "FIELD[,FIELD]",
            "Each apart: procedure, version, part, revision, lot, work-order, station, socket, fixture, "
            "operator, serial, hour, day, week or month"};
}

std::vector<RunField> grouping(const Arguments& arguments) {
    std::vector<RunField> fields;
    for (const auto& name : arguments.list("--by")) {
        if (const auto field = parse_run_field(name); std::ranges::count(fields, field) == 0)
            fields.push_back(field);
    }
    return fields;
}

std::string results_address(const Arguments& arguments) {
    const auto url = central_url(arguments);
    return url.empty() ? existing_store(arguments).string() : central_results_address(url);
}

Option register_option() {
    return {"--register", "PATH", "A register of standards, in place of the laboratory's"};
}

Register chosen_register(const Arguments& arguments) {
    return find_register(arguments.text("--register"), arguments.text("--config"));
}

std::vector<Option> study_options() {
    return {{"--simulated", "", "Of the simulated runs; the two kinds are never mixed"},
            {"--output", "FILE", "Also write a report with charts, as .html or .pdf"}};
}

int present(const Study& study, const Arguments& arguments) {
    if (const auto path = arguments.text("--output"); lower(path).ends_with(".pdf")) {
        write_file(path, report::to_pdf(study.document, load_laboratory(arguments.text("--config")).paper));
    } else if (lower(path).ends_with(".html")) {
        write_file(path, report::to_html(study.document));
    } else if (!path.empty()) {
        fail(Cause::input, "--output takes a name that ends in .html or .pdf");
    }
    if (arguments.wants_json()) return say_json(study.json());
    say(study.document.title);
    for (const auto& block : study.document.blocks) say_study_block(block);
    return status::success;
}

}  // namespace calstation::cli
