#include "reports/graphics/pdf_studies.hpp"

#include <fmt/format.h>

#include <QPainter>
#include <algorithm>
#include <cmath>

#include "reports/block_parts.hpp"
#include "reports/chart_colours.hpp"
#include "reports/chart_drawing.hpp"
#include "reports/graphics/painting.hpp"

namespace calstation::report {
namespace {

/// Makes a chart's letters as large as those of a table.
constexpr double chart_enlargement = 13.0 / letter_size;
/// Left free on a chart's page, for the headings above it and its caption.
constexpr double room_around_chart = 260;

Text chart_title(const std::string& title) {
    return {title, 14, true};
}

Text chart_caption(const Chart& chart) {
    return {chart.caption, 12, false, QColor(quiet_colour)};
}

std::vector<Drawing> printed_drawings(const Pages& pages, Chart chart) {
    for (auto* text : texts_in(chart)) *text = pages.shown(*text).toStdString();
    return drawings_of(chart, (pages.width() - Pages::padding) / chart_enlargement,
                       (pages.height() - room_around_chart) / chart_enlargement);
}

double printed_scale(const Pages& pages, const Drawing& drawing) {
    return std::min(chart_enlargement, (pages.height() - room_around_chart) / drawing.height);
}

/// With its title and its caption, whose lines are reckoned generously.
double printed_height(const Pages& pages, const Chart& chart, const Drawing& drawing) {
    double words = 30;
    for (const auto& text : {chart_title(chart.title), chart_caption(chart)})
        words += 19 * std::ceil(1.1 * pages.width_of(text) / pages.width());
    return printed_scale(pages, drawing) * drawing.height + std::min(words, room_around_chart);
}

}  // namespace

QColor verdict_colour(Verdict verdict) {
    if (verdict == Verdict::pass) return QColor(0x1A7F37);
    if (verdict == Verdict::fail) return QColor(0xB42318);
    return QColor(is_bad(verdict) ? 0x9A5B00 : quiet_colour);
}

bool is_set_bold(const Field& field) {
    return field.stands_out || (field.verdict && is_bad(*field.verdict));
}

std::vector<Text> texts_of(const Field& field, bool bold, int size) {
    std::vector<Text> texts(2);
    auto& main = texts[0];
    main.size = size;
    main.bold = bold || is_set_bold(field);
    if (const auto sign = sign_of(field); !sign.empty()) main.text.append(sign).append(" ");
    main.text += field.text;
    if (field.stands_out) main.colour = QColor(0x9A5B00);
    if (field.verdict) main.colour = verdict_colour(*field.verdict);
    texts[1] = {field.detail, std::min(size, 11), false, QColor(quiet_colour)};
    return texts;
}

double first_height_of(const Pages& pages, const Chart& chart) {
    return printed_height(pages, chart, printed_drawings(pages, chart).front());
}

void lay(Pages& pages, const Chart& chart) {
    auto title = chart.title;
    for (const auto& drawing : printed_drawings(pages, chart)) {
        pages.need(printed_height(pages, chart, drawing));
        pages.skip(6);
        if (!title.empty()) pages.add({{{{chart_title(title)}, pages.width()}}});
        const double scale = printed_scale(pages, drawing);
        pages.add(scale * drawing.height, [drawing, scale](QPainter& painter) {
            painter.translate(Pages::padding / 3, 0);
            painter.scale(scale, scale);
            paint(painter, drawing);
        });
        title = fmt::format("{} (continued)", chart.title.empty() ? "The chart" : chart.title);
    }
    if (!chart.caption.empty()) pages.add({{{{chart_caption(chart)}, pages.width()}}});
    pages.skip(10);
}

void lay(Pages& pages, const Tiles& tiles) {
    constexpr std::size_t most_in_a_row = 4;
    const auto count = tiles.tiles.size();
    if (count == 0) return;
    const auto rows = (count + most_in_a_row - 1) / most_in_a_row;
    const auto in_a_row = (count + rows - 1) / rows;
    pages.skip(6);
    for (std::size_t first = 0; first < count; first += in_a_row) {
        Band band{.look = Band::shaded};
        for (auto i = first; i < std::min(count, first + in_a_row); ++i) {
            const double width = pages.width() / static_cast<double>(in_a_row);
            auto texts = texts_of(tiles.tiles[i].figure, true, 26);
            while (texts[0].size > 14 && pages.width_of(texts[0]) > width) texts[0].size -= 2;
            texts.insert(texts.begin(), {tiles.tiles[i].label, 13, false, QColor(quiet_colour)});
            band.boxes.push_back({std::move(texts), width});
        }
        pages.add(band);
        pages.skip(6);
    }
}

void lay(Pages& pages, const List& list) {
    constexpr double bullet = 26;
    for (const auto& item : list.items) {
        auto texts = texts_of(item, false, 13);
        auto sign = texts[0];
        sign.text = sign_of(item).empty() ? "•" : sign_of(item);
        texts[0].text = item.text;
        pages.add({{{{sign}, bullet}, {std::move(texts), pages.width() - bullet}}});
    }
    pages.skip(6);
}

}  // namespace calstation::report
