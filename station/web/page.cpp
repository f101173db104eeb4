// Finds the page that an address names, and gives it in the format that the address asks for.

#include "station/web/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/utc.hpp"
#include "station/web/pages/frame.hpp"
#include "station/web/pages/page_data.hpp"

namespace calstation::web {
namespace {

constexpr const char* html_content_type = "text/html; charset=utf-8";
constexpr long refresh_while_in_trouble = 15;

/// A path without its slash, and what answers it.
struct PageRoute {
    std::string name;
    std::function<PageReply(const Visit&)> answer;
};

using PageMaker = PageContent (*)(const Visit&);

PageRoute html_route(const std::string& name, PageMaker make) {
    return {name, [make](const Visit& visit) {
                return PageReply{200, html_content_type, framed_page(make(visit), visit.query, visit.now)};
            }};
}

PageRoute json_route(const std::string& name, PageMaker make) {
    return {name + ".json", [make](const Visit& visit) {
                return PageReply{200, json_content_type, dump(make(visit).study.json()) + "\n"};
            }};
}

/// `table` names the list in the page's JSON that the file holds.
PageRoute csv_route(const std::string& name, PageMaker make, const std::string& table) {
    return {name + ".csv", [=](const Visit& visit) {
                return table_as_csv(make(visit).study.json(), table,
                                    (name == "index" ? table : name) + ".csv");
            }};
}

PageRoute run_file_route(const std::string& name, const std::string& format,
                         const std::string& content_type) {
    return {name, [=](const Visit& visit) { return run_file(visit, format, content_type); }};
}

const std::vector<PageRoute>& page_routes() {
    static const std::vector<PageRoute> all = {html_route("index", overview_page),
                                               json_route("index", overview_page),
                                               csv_route("index", overview_page, "stations"),
                                               html_route("runs", runs_page),
                                               {"runs.json", all_runs_as_json},
                                               {"runs.csv", all_runs_as_csv},
                                               {"export.csv", measurements_as_csv},
                                               html_route("run", run_page),
                                               run_file_route("run.json", "json", json_content_type),
                                               run_file_route("run.csv", "csv", csv_content_type),
                                               run_file_route("certificate.pdf", "pdf", "application/pdf"),
                                               html_route("unit", unit_page),
                                               json_route("unit", unit_page),
                                               {"unit.csv", measurements_as_csv},
                                               html_route("yield", yield_page),
                                               json_route("yield", yield_page),
                                               csv_route("yield", yield_page, "yield_groups"),
                                               html_route("measurements", measurements_page),
                                               json_route("measurements", measurements_page),
                                               csv_route("measurements", measurements_page, "measurements"),
                                               html_route("measurement", measurement_page),
                                               json_route("measurement", measurement_page),
                                               {"measurement.csv", measurements_as_csv},
                                               html_route("due", due_page),
                                               json_route("due", due_page),
                                               csv_route("due", due_page, "items")};
    return all;
}

std::string title_for_status(int status) {
    if (status == 404) return "Not found";
    if (status == 400) return "Something in the address is wrong";
    return status >= 500 ? "The results cannot be shown just now" : "This request is refused";
}

}  // namespace

PageReply make_page(const PageRequest& request, Results& results, const SiteSettings& settings) {
    const auto name = request.path.size() <= 1 ? "index" : request.path.substr(1);
    const auto* route = find_named(page_routes(), name);
    if (route == nullptr)
        return error_page(request, 404, fmt::format("There is no page '{}'.", request.path));
    try {
        const auto dot = name.find('.');
        const PageQuery query(*find_named(page_kinds(), name.substr(0, dot)), request.parameters);
        return route->answer({query, results, settings, utc_seconds(utc_now()), dot != std::string::npos});
    } catch (const PageRefusal& refusal) {
        return error_page(request, refusal.status, refusal.reason);
    } catch (const Error& error) {
        if (error.cause() != Cause::input) throw;
        return error_page(request, 400, error.what());
    }
}

PageReply page_before_first_run(const PageRequest& request) {
    const auto name = request.path.size() <= 1 ? "index" : request.path.substr(1);
    if (find_named(page_routes(), name) == nullptr)
        return error_page(request, 404, fmt::format("There is no page '{}'.", request.path));
    if (name.find('.') != std::string::npos) return error_page(request, 503, "There are no runs yet.");
    return {
        200, html_content_type,
        framed_message("There are no runs yet", "They will show here as soon as this station has stored one.",
                       "", refresh_while_in_trouble, utc_seconds(utc_now()))};
}

PageReply error_page(const PageRequest& request, int status, const std::string& reason) {
    if (request.path.ends_with(".json"))
        return {status, json_content_type, dump({{"error", reason}, {"status", status}}) + "\n"};
    std::string root;
    for (auto depth = std::ranges::count(request.path, '/'); depth > 1; --depth) root += "../";
    // A wall screen must find its way back without anyone's help, whatever its own refresh is.
    const bool may_pass = status >= 500 || status == 429 || status == 408;
    return {status, html_content_type,
            framed_message(title_for_status(status), reason, root, may_pass ? refresh_while_in_trouble : 0,
                           utc_seconds(utc_now()))};
}

}  // namespace calstation::web
