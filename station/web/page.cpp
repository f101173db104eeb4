#include "station/web/page.hpp"

#include <nlohmann/json.hpp>

#include "reports/html.hpp"
#include "station/core/record_json.hpp"

namespace calstation::web {

PageReply make_page(const PageRequest& request, Results& /*results*/, const SiteSettings& /*settings*/) {
    if (request.path != "/") return error_page(request, 404, "There is no such page.");
    return {.content_type = "text/html; charset=utf-8", .body = report::to_html({.title = "The line today"})};
}

PageReply error_page(const PageRequest& request, int status, const std::string& reason) {
    if (request.path.ends_with(".json"))
        return {status, "application/json", dump({{"error", reason}, {"status", status}}) + "\n"};
    return {status, "text/html; charset=utf-8",
            report::to_html({.title = "This page cannot be shown", .subtitle = reason})};
}

}  // namespace calstation::web
