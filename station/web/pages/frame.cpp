#include "station/web/pages/frame.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "reports/html.hpp"
#include "station/core/text.hpp"
#include "station/web/pages/local_day.hpp"

namespace calstation::web {
namespace {

using report::escaped;

// A refresh empties a form that someone is filling in, so only the page for the wall is eager.
constexpr long usual_refresh_of_overview = 60;
constexpr long usual_refresh_of_others = 300;
constexpr long shortest_refresh = 5;

long refresh_of(const PageQuery& query) {
    const auto usual = query.kind().name == "index" ? usual_refresh_of_overview : usual_refresh_of_others;
    const auto seconds = query.whole("refresh").value_or(usual);
    return seconds == 0 ? 0 : std::max(seconds, shortest_refresh);
}

/// A study's link has its filter, but knows nothing of what only a page takes.
void complete_link(report::Field& field, const PageQuery& query) {
    auto& link = field.link;
    const auto* target = find_named(page_kinds(), link.substr(0, link.find('?')));
    if (target == nullptr) return;
    const auto has = [&](const std::string& name) {
        return link.find("?" + name + "=") != std::string::npos ||
               link.find("&" + name + "=") != std::string::npos;
    };
    const auto keep = [&](const std::string& name) {
        if (!query.has(name) || has(name) || find_named(target->parameters, name) == nullptr) return;
        link += link.find('?') == std::string::npos ? '?' : '&';
        link += page_link("", {{name, query.text(name)}}).substr(1);
    };
    if (query.text("period") == "all" && !has("since") && !has("until")) keep("period");
    keep("refresh");
}

void complete_links(report::Block& block, const PageQuery& query) {
    auto* folded = std::get_if<report::Folded>(&block);
    if (auto* grid = folded != nullptr ? &folded->grid : std::get_if<report::Grid>(&block)) {
        for (auto& row : grid->rows) {
            for (auto& field : row.fields) complete_link(field, query);
        }
    } else if (auto* list = std::get_if<report::List>(&block)) {
        for (auto& item : list->items) complete_link(item, query);
    } else if (auto* tiles = std::get_if<report::Tiles>(&block)) {
        for (auto& tile : tiles->tiles) complete_link(tile.figure, query);
    }
}

std::string anchors_of(const std::vector<FrameLink>& links) {
    std::string html;
    for (const auto& [text, address] : links)
        html += fmt::format(R"(<a href="{}">{}</a> )", escaped(address), escaped(text));
    return html;
}

std::string row_of_buttons(const std::vector<FrameLink>& links) {
    return links.empty() ? "" : fmt::format("<p class=\"buttons\">{}</p>\n", anchors_of(links));
}

/// All up to the start of the page's own content.
std::string top_of_page(const std::string& title, const PageQuery& query, const std::string& root,
                        long refresh, const std::string& body_class) {
    std::string menu;
    for (const auto& kind : page_kinds()) {
        if (kind.label.empty()) continue;
        menu += fmt::format(R"(<a href="{}{}"{}>{}</a>)", root, escaped(query.moved_to(kind.name)),
                            kind.name == body_class ? R"( aria-current="page")" : "", kind.label);
    }
    return fmt::format(
        R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'">
{}<link rel="icon" href="data:,">
<title>{} · calstation</title>
<style>{}{}</style>
</head>
<body class="page-{}">
<header><b>calstation</b><nav aria-label="Pages">{}</nav>{}</header>
)",
        refresh == 0 ? "" : fmt::format("<meta http-equiv=\"refresh\" content=\"{}\">\n", refresh),
        escaped(title), report::style_sheet(), frame_style(), body_class, menu, search_form(query, root));
}

std::string made_at(double now, long refresh) {
    const auto again = refresh == 0 ? "It does not refresh." : fmt::format("Refreshes every {} s.", refresh);
    return fmt::format("Made {}. {}", escaped(local_time(now)), again);
}

/// Says that the runs are simulated, and leads to those of the other kind.
std::string kind_of_runs_bar(const PageContent& content, const PageQuery& query) {
    std::string other;
    if (content.has_other_kind) {
        other = anchors_of({{content.is_simulated ? "Show real runs" : "Show simulated runs",
                             query.changed({{"simulated", content.is_simulated ? "0" : "1"}})}});
    }
    if (content.is_simulated) {
        return fmt::format(
            "<p class=\"kind simulated\"><b>SIMULATED</b> These runs say nothing of any real unit. {}</p>\n",
            other);
    }
    return other.empty() ? "" : fmt::format("<p class=\"kind\">Real runs only. {}</p>\n", other);
}

std::string title_of_page(const PageContent& content, const PageQuery& query, double now) {
    const auto& document = content.study.document;
    const auto refresh = refresh_of(query);
    const FrameLink pause = {
        refresh == 0 ? "Resume" : "Pause",
        query.changed({{"before", query.text("before")}, {"refresh", refresh == 0 ? "" : "0"}})};
    const auto logo = document.logo.empty() ? ""
                                            : fmt::format(R"(<img alt="" src="data:image/png;base64,{}">)",
                                                          escaped(document.logo));
    const bool has_mark = !document.mark.empty() && document.mark != "SIMULATED";
    return fmt::format(
        "<div class=\"title\"><div><h1>{}{}</h1><p>{}</p></div>{}<p class=\"made\">{} {}</p></div>\n",
        escaped(document.title),
        has_mark ? fmt::format(R"( <span class="mark">{}</span>)", escaped(document.mark)) : "",
        escaped(document.subtitle), logo, made_at(now, refresh), anchors_of({pause}));
}

std::string sections_of_page(PageContent& content, const PageQuery& query) {
    constexpr std::array<std::string_view, 7> area_names = {"whole",    "half",     "tiles", "findings",
                                                            "stations", "failures", "due"};
    content.end_section();
    std::string html = "<div class=\"sections\">\n";
    for (auto& [area, blocks] : content.sections) {
        const auto* heading = std::get_if<report::Heading>(&blocks.front());
        if (heading != nullptr && heading->text == content.study.document.title) blocks.erase(blocks.begin());
        for (auto& block : blocks) complete_links(block, query);
        html += fmt::format("<section class=\"area-{}\">\n{}</section>\n",
                            area_names.at(static_cast<std::size_t>(area)),
                            report::blocks_html(blocks, report::Medium::served));
    }
    return html + "</div>\n";
}

}  // namespace

std::string framed_page(PageContent content, const PageQuery& query, double now) {
    const auto& title = content.study.document.title;
    const bool needs_mark = content.is_simulated && title.find("SIMULATED") == std::string::npos;
    auto html = top_of_page(needs_mark ? title + " (SIMULATED)" : title, query, "", refresh_of(query),
                            query.kind().name);
    html += kind_of_runs_bar(content, query);
    html += "<main>\n";
    html += title_of_page(content, query, now);
    html += row_of_buttons(content.links);
    html += filter_bar(query);
    html += sections_of_page(content, query);
    html += row_of_buttons(content.paging);
    const PageParameters all = {{"refresh", ""}};
    const auto data =
        anchors_of({{"JSON", query.changed(all, ".json")}, {"CSV", query.changed(all, ".csv")}});
    return html + fmt::format("</main>\n<footer>This page's data: {}{}</footer>\n</body>\n</html>\n", data,
                              anchors_of(content.downloads));
}

std::string framed_message(const std::string& title, const std::string& message, const std::string& root,
                           long refresh, double now) {
    const PageQuery no_filters(page_kinds().front(), {});
    return top_of_page(title, no_filters, root, refresh, "message") +
           fmt::format(
               "<main>\n<h1>{}</h1>\n<p class=\"reason\">{}</p>\n<p>{}</p>\n</main>\n</body>\n</html>\n",
               escaped(title), escaped(message), made_at(now, refresh));
}

}  // namespace calstation::web
