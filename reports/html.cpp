#include "reports/html.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "reports/block_parts.hpp"
#include "reports/chart_drawing.hpp"
#include "reports/charts.hpp"
#include "station/core/text.hpp"

namespace calstation::report {
namespace {

constexpr std::size_t longest_fact_in_a_pair = 40;
constexpr std::size_t longest_large_figure = 11;

constexpr std::string_view report_style = R"(
body { font: 15px/1.45 system-ui, "DejaVu Sans", sans-serif; color: #1f2933; background: #fff; max-width: 920px; margin: 0 auto; padding: 16px 16px 48px; overflow-wrap: anywhere; }
img { float: right; max-width: 35%; max-height: 70px; } .banner { clear: both; } dd { white-space: pre-line; }
h1 { font-size: 1.6em; margin: .4em 0 0; }
h2 { font-size: 1.2em; margin: 1.6em 0 .5em; }
h3 { font-size: 1em; margin: 1.6em 0 .2em; }
p { margin: .2em 0 .8em; color: #52606d; }
.banner { display: flex; flex-wrap: wrap; gap: 4px 24px; align-items: center; margin: 12px 0; padding: 12px 18px; border: 3px solid #616e7c; border-radius: 6px; background: #f5f7fa; }
.banner strong { font-size: 2em; white-space: nowrap; }
.banner span { flex: 1 1 260px; color: #1f2933; }
.banner em { display: block; font-size: 1.25em; font-style: normal; font-weight: 700; color: #b42318; }
.banner.pass { border-color: #1a7f37; background: #eefaf1; }
.banner.fail { border-color: #b42318; background: #fef1f0; }
.banner.error, .banner.aborted, .banner.interrupted { border: 3px dashed #9a5b00; background: #fff8e6; }
.notice { margin: 8px 0; padding: 8px 14px; border-left: 6px solid #5b3fc4; background: #f3f0ff; color: #1f2933; font-weight: 600; }
.pass { color: #1a7f37; }
.fail { color: #b42318; font-weight: 700; }
.error, .aborted, .interrupted { color: #9a5b00; font-weight: 700; }
.skipped, .not_run { color: #616e7c; }
dl { display: grid; grid-template-columns: repeat(2, minmax(8.5em, max-content) 1fr); gap: 3px 16px; margin: 18px 0; }
h3 + dl { margin-top: 4px; }
dt.long { grid-column: 1; }
dd.long { grid-column: 2 / -1; }
dt { color: #616e7c; }
dd { margin: 0; }
.wide { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: break-word; }
th, td { padding: 4px 8px; border-bottom: 1px solid #e4e7eb; text-align: left; vertical-align: top; }
thead th { border-bottom: 2px solid #9aa5b1; white-space: nowrap; }
.number { text-align: right; }
.number, td[class] { white-space: nowrap; }
.decimals { display: inline-block; text-align: left; white-space: pre; }
.wide + p { margin-top: .6em; }
.group td { background: #f5f7fa; font-weight: 600; }
small { display: block; color: #616e7c; font-weight: 400; white-space: normal; }
figure { margin: 0; min-width: 560px; break-inside: avoid; }
svg { width: 100%; height: auto; }
details { margin: 6px 0; }
summary { cursor: pointer; color: #52606d; }
pre { padding: 10px; background: #f5f7fa; font-size: 12px; white-space: pre-wrap; }
@media (max-width: 640px) { body { font-size: 13px; padding: 8px; } dl { grid-template-columns: max-content 1fr; } th, td { padding: 4px; } th.number { white-space: normal; } }
@media print { .page { break-before: page; } h2, h3, h3 + p { break-after: avoid; } tr { break-inside: avoid; } details:not([open]) { display: none; } }
)";

/// Kept apart, so that the report of a run, which has none of these blocks, stays the same to the byte.
constexpr std::string_view study_style = R"(a { color: #0b5cad; }
.pass a, .fail a, .error a, .aborted a, .interrupted a, .stands-out a, .tiles a { color: inherit; }
.stands-out { background: #fff3cd; font-weight: 700; }
td.stands-out:not(.number) { white-space: normal; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(10em, 1fr)); gap: 10px; margin: 14px 0; clear: both; }
.tiles > div { padding: 10px 14px; border: 1px solid #cbd2d9; border-radius: 6px; }
.tiles > .stands-out { border-color: #9a5b00; }
.tiles span { display: block; color: #52606d; font-weight: 400; }
.tiles strong { display: block; font-size: 1.9em; line-height: 1.25; font-variant-numeric: tabular-nums; }
.tiles small { font-size: .46em; line-height: 1.4; }
.tiles .words { font-size: 1.2em; } .tiles .words small { font-size: .73em; }
.tiles a { text-decoration-thickness: 1px; text-underline-offset: .15em; }
.list { margin: 8px 0; padding: 0; list-style: none; }
.list li { margin: 4px 0; padding: 5px 12px; border-left: 4px solid #cbd2d9; }
.list .stands-out { border-color: #9a5b00; font-weight: 600; }
.chart { min-width: 0; margin: 18px 0; }
.chart figcaption { margin-bottom: 4px; font-weight: 700; }
.chart p { margin: 4px 0 0; font-size: .9em; }
.chart svg { display: block; background: #fff; }
.chart .wide svg { min-width: 560px; }
.narrow-drawing { display: none; max-width: 480px; }
@media screen and (max-width: 640px) { .narrow-drawing { display: block; } .wide-drawing { display: none; } }
)";

std::string html_of(const Banner& banner) {
    return fmt::format("<div class=\"banner {}\"><strong>{} {}</strong><span>{}{}</span></div>\n",
                       to_string(banner.verdict), verdict_sign(banner.verdict), verdict_word(banner.verdict),
                       banner.caution.empty() ? "" : "<em>" + escaped(banner.caution) + "</em> ",
                       escaped(banner.summary));
}

std::string html_of(const Notice& notice) {
    return fmt::format("<p class=\"notice\">{}</p>\n", escaped(notice.text));
}

std::string html_of(const Heading& heading) {
    return fmt::format("{2}<h{0}>{1}</h{0}>\n", heading.level + 1, escaped(heading.text),
                       heading.starts_page ? "<div class=\"page\"></div>" : "");
}

std::string html_of(const Paragraph& paragraph) {
    return fmt::format("<p>{}</p>\n", escaped(paragraph.text));
}

std::string html_of(const Facts& facts) {
    std::string html = "<dl>";
    for (const auto& [name, value] : facts.entries) {
        html += fmt::format("<dt{2}>{0}</dt><dd{2}>{1}</dd>", escaped(name), escaped(value),
                            value.size() > longest_fact_in_a_pair ? " class=\"long\"" : "");
    }
    return html + "</dl>\n";
}

/// The room, in widths of a digit, that each column needs from its decimal points on; 0 if it aligns none.
std::vector<std::size_t> room_for_decimals(const Grid& grid) {
    std::vector<std::size_t> room(grid.columns.size());
    for (const auto& row : grid.rows) {
        for (std::size_t i = 0; !row.is_group && i < row.fields.size(); ++i) {
            const std::string_view text = row.fields[i].text;
            const auto place = decimal_place_in(text);
            if (!grid.columns[i].aligns_decimals || !place) continue;
            const auto letters =
                std::ranges::count_if(text.substr(*place), [](char byte) { return (byte & 0xC0) != 0x80; });
            room[i] = std::max(room[i], static_cast<std::size_t>(letters));
        }
    }
    return room;
}

std::string aligned_html(std::string_view text, std::size_t room) {
    const auto place = decimal_place_in(text);
    if (room == 0 || !place) return escaped(text);
    return fmt::format(R"({}<span class="decimals" style="width:{}ch">{}</span>)",
                       escaped(text.substr(0, *place)), room, escaped(text.substr(*place)));
}

/// A field's sign, its text and its small print. `text` is HTML already.
std::string field_html(const Field& field, const std::string& text, Medium medium) {
    const auto sign = sign_of(field);
    if (sign.empty() && field.link.empty() && field.detail.empty()) return text;
    const bool is_link = medium == Medium::served && !text.empty() && is_relative_link(field.link);
    return fmt::format("{}{}{}{}", sign, sign.empty() ? "" : " ",
                       is_link ? fmt::format("<a href=\"{}\">{}</a>", escaped(field.link), text) : text,
                       field.detail.empty() ? "" : "<small>" + escaped(field.detail) + "</small>");
}

/// The attribute, with a space before it, or nothing.
std::string class_attribute(const Field& field, bool numeric) {
    if (!field.verdict && !field.stands_out) return numeric ? R"( class="number")" : "";
    std::vector<std::string> classes;
    if (numeric) classes.emplace_back("number");
    if (field.verdict) classes.emplace_back(to_string(*field.verdict));
    if (field.stands_out) classes.emplace_back("stands-out");
    return fmt::format(" class=\"{}\"", join(classes, " "));
}

/// A table may have 100,000 cells, so the usual ones are put together in place.
void append_cell(std::string& html, const Field& field, bool numeric, std::size_t span, std::size_t decimals,
                 Medium medium) {
    html += "<td";
    html += class_attribute(field, numeric);
    if (span > 1) html += fmt::format(" colspan=\"{}\"", span);
    html += '>';
    html += field_html(field, aligned_html(field.text, decimals), medium);
    html += "</td>";
}

std::string html_of(const Grid& grid, Medium medium) {
    std::string html = "<div class=\"wide\"><table><thead><tr>";
    for (const auto& column : grid.columns)
        html +=
            fmt::format("<th{}>{}</th>", column.numeric ? " class=\"number\"" : "", escaped(column.title));
    html += "</tr></thead><tbody>\n";
    const auto decimals = room_for_decimals(grid);
    for (const auto& row : grid.rows) {
        html += row.is_group ? "<tr class=\"group\">" : "<tr>";
        for (std::size_t i = 0; i < row.fields.size(); ++i) {
            append_cell(html, row.fields[i], !row.is_group && grid.columns[i].numeric,
                        row.is_group && i == 0 ? grid.columns.size() - 1 : 1, row.is_group ? 0 : decimals[i],
                        medium);
        }
        html += "</tr>\n";
    }
    html += "</tbody></table></div>\n";
    return html;
}

/// The style sheet shows one of the two.
std::string wide_and_narrow(const std::string& title, const std::string& wide, const std::string& narrow) {
    return fmt::format(R"(<div class="wide-drawing" role="img" aria-label="{0}">{1}</div>)"
                       R"(<div class="narrow-drawing" role="img" aria-label="{0}">{2}</div>)",
                       escaped(title), wide, narrow);
}

std::string html_of(const Figure& figure, Medium medium) {
    if (medium == Medium::served) {
        return fmt::format("<figure class=\"chart\">{}</figure>\n",
                           wide_and_narrow(figure.title, plot_svg(figure.plot),
                                           svg_of(drawing_of(figure.plot, narrow_chart))));
    }
    return fmt::format("<div class=\"wide\"><figure role=\"img\" aria-label=\"{}\">{}</figure></div>\n",
                       escaped(figure.title), plot_svg(figure.plot));
}

std::string html_of(const Chart& chart, Medium medium) {
    const auto wide = svg_of(drawing_of(chart, wide_chart));
    const auto picture = medium == Medium::served
                             ? wide_and_narrow(chart.title, wide, svg_of(drawing_of(chart, narrow_chart)))
                             : fmt::format(R"(<div class="wide" role="img" aria-label="{}">{}</div>)",
                                           escaped(chart.title), wide);
    return fmt::format("<figure class=\"chart\">{}{}{}</figure>\n",
                       chart.title.empty() ? "" : "<figcaption>" + escaped(chart.title) + "</figcaption>",
                       picture, chart.caption.empty() ? "" : "<p>" + escaped(chart.caption) + "</p>");
}

std::string html_of(const Tiles& tiles, Medium medium) {
    std::string html = "<div class=\"tiles\">";
    for (const auto& [label, figure] : tiles.tiles) {
        html +=
            fmt::format("<div{}><span>{}</span><strong{}>{}</strong></div>", class_attribute(figure, false),
                        escaped(label), figure.text.size() > longest_large_figure ? " class=\"words\"" : "",
                        field_html(figure, escaped(figure.text), medium));
    }
    return html + "</div>\n";
}

std::string html_of(const List& list, Medium medium) {
    std::string html = "<ul class=\"list\">";
    for (const auto& item : list.items) {
        html += fmt::format("<li{}>{}</li>", class_attribute(item, false),
                            field_html(item, escaped(item.text), medium));
    }
    return html + "</ul>\n";
}

std::string html_of(const Folded& folded, Medium medium) {
    return fmt::format("<details><summary>{}</summary>{}</details>\n", escaped(folded.title),
                       html_of(folded.grid, medium));
}

std::string html_of(const Listing& listing) {
    return fmt::format("<details><summary>{}</summary><pre>{}</pre></details>\n", escaped(listing.title),
                       escaped(listing.text));
}

/// These blocks are the same in a file and on a served page.
template <typename Plain>
std::string html_of(const Plain& block, Medium /*medium*/) {
    return html_of(block);
}

bool has_field_that_stands_out(const Grid& grid) {
    return std::ranges::any_of(
        grid.rows, [](const Row& row) { return std::ranges::any_of(row.fields, &Field::stands_out); });
}

bool needs_study_style(const Block& block) {
    if (const auto* grid = std::get_if<Grid>(&block)) return has_field_that_stands_out(*grid);
    if (const auto* folded = std::get_if<Folded>(&block)) return has_field_that_stands_out(folded->grid);
    return std::holds_alternative<Chart>(block) || std::holds_alternative<Tiles>(block) ||
           std::holds_alternative<List>(block);
}

}  // namespace

std::string style_sheet() {
    return fmt::format("{}{}", report_style, study_style);
}

bool is_relative_link(std::string_view address) {
    // A browser drops spaces and controls, and reads a backslash as a slash.
    const auto is_misread = [](char letter) {
        return static_cast<unsigned char>(letter) <= ' ' || letter == '\\';
    };
    if (address.empty() || address.front() == '/' || std::ranges::any_of(address, is_misread)) return false;
    const auto path = lower(address.substr(0, address.find_first_of("?#")));
    return path.find(':') == std::string::npos && path.find("..") == std::string::npos &&
           path.find("%2e") == std::string::npos;
}

std::string blocks_html(const Blocks& blocks, Medium medium) {
    std::string html;
    for (std::size_t place = 0; place < blocks.size(); ++place) {
        if (const auto title = title_needed_at(blocks, place)) html += html_of(*title);
        html += std::visit([medium](const auto& each) { return html_of(each, medium); }, blocks[place]);
    }
    return html;
}

std::string escaped(std::string_view text) {
    const auto is_kept = [](char letter) {
        return letter >= ' ' && letter <= '~' && letter != '&' && letter != '<' && letter != '>' &&
               letter != '"' && letter != '\'';
    };
    if (std::ranges::all_of(text, is_kept)) return std::string(text);
    std::string result;
    for (const char letter : valid_utf8(text)) {
        switch (letter) {
            case '&': result += "&amp;"; break;
            case '<': result += "&lt;"; break;
            case '>': result += "&gt;"; break;
            case '"': result += "&quot;"; break;
            case '\'': result += "&#39;"; break;
            case '\n':
            case '\t': result += letter; break;
            default:
                if (letter >= 0 && letter < ' ') {
                    result += printable({&letter, 1});
                } else {
                    result += letter;
                }
        }
    }
    return result;
}

std::string to_html(const Document& document) {
    const auto style =
        std::ranges::any_of(document.blocks, needs_study_style) ? style_sheet() : std::string(report_style);
    const auto head = fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>{0}</title>
<style>{1}</style>
</head>
<body>
{3}<h1>{0}</h1>
<p>{2}</p>
)",
                                  escaped(document.title), style, escaped(document.subtitle),
                                  document.logo.empty() ? ""
                                                        : R"(<img alt="" src="data:image/png;base64,)" +
                                                              escaped(document.logo) + "\">");
    return head + blocks_html(document.blocks, Medium::file) + "</body>\n</html>\n";
}

}  // namespace calstation::report
