#include "station/console/document_view.hpp"

#include <QPainter>
#include <QScrollBar>
#include <algorithm>
#include <cmath>
#include <utility>

#include "reports/block_parts.hpp"
#include "reports/chart_colours.hpp"
#include "reports/chart_drawing.hpp"
#include "reports/charts.hpp"
#include "reports/graphics/painting.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

namespace {

using namespace report;

constexpr std::size_t most_rows = 300;
constexpr int most_figures = 8;

QString html_escaped(const std::string& text) {
    return qt(text).toHtmlEscaped();
}

QString html_of(const Field& field) {
    const auto detail =
        field.detail.empty() ? QString() : "<br><small>" + html_escaped(field.detail) + "</small>";
    const auto sign = std::string(sign_of(field));
    auto text = html_escaped(sign.empty() ? field.text : sign + " " + field.text);
    if (field.verdict) text = "<font color='" + colour_of(*field.verdict).name() + "'>" + text + "</font>";
    if (field.stands_out)
        text = "<b style='background:" + QColor(highlight_colour).name() + "'>" + text + "</b>";
    return text + detail;
}

QString html_of(const Grid& grid) {
    QString html = "<table width='100%' cellpadding='3' cellspacing='0'><tr bgcolor='#dde2e8'>";
    for (const auto& column : grid.columns)
        html += QString("<th align='%1'>").arg(column.numeric ? "right" : "left") +
                html_escaped(column.title) + "</th>";
    for (std::size_t number = 0; number < std::min(most_rows, grid.rows.size()); ++number) {
        const auto& [fields, is_group] = grid.rows[number];
        html += is_group ? "</tr><tr bgcolor='#eef1f4'>" : "</tr><tr>";
        for (std::size_t i = 0; i < fields.size(); ++i)
            html += QString("<td colspan='%1' align='%2'>")
                        .arg(is_group && i == 0 ? grid.columns.size() - 1 : 1)
                        .arg(!is_group && grid.columns[i].numeric ? "right" : "left") +
                    html_of(fields[i]) + "</td>";
    }
    return html + "</tr></table>" +
           (grid.rows.size() > most_rows ? "<p>The exported report has the other rows.</p>" : "");
}

QString html_of(const Facts& facts) {
    QString html = "<table cellpadding='2'>";
    for (const auto& [name, value] : facts.entries)
        html += "<tr><td><font color='#616e7c'>" + html_escaped(name) + "</font></td><td>" +
                html_escaped(value) + "</td></tr>";
    return html + "</table>";
}

QString html_of(const Banner& banner) {
    const auto caution = banner.caution.empty()
                             ? QString()
                             : "<h3 style='background:#ffd23f'>" + html_escaped(banner.caution) + "</h3>";
    return "<h1>" + html_of(Field{verdict_word(banner.verdict), banner.verdict}) + "</h1>" + caution + "<p>" +
           html_escaped(banner.summary) + "</p>";
}
QString html_of(const Notice& notice) {
    return "<p style='background:#f3f0ff'><b>" + html_escaped(notice.text) + "</b></p>";
}
QString html_of(const Heading& heading) {
    return QString("<h%1>%2</h%1>").arg(heading.level + 2).arg(html_escaped(heading.text));
}
QString html_of(const Paragraph& paragraph) {
    return "<p>" + html_escaped(paragraph.text) + "</p>";
}
QString html_of(const Listing& /*listing*/) {
    return {};
}
QString html_of(const Chart& chart) {
    return "<p><b>" + html_escaped(chart.title) + "</b></p>";
}
QString html_of(const Tiles& tiles) {
    constexpr std::size_t most_in_a_row = 4;
    QString html = "<table width='100%' cellpadding='8' cellspacing='6'><tr>";
    for (std::size_t i = 0; i < tiles.tiles.size(); ++i) {
        auto figure = tiles.tiles[i].figure;
        const auto detail = std::exchange(figure.detail, {});
        if (i > 0 && i % most_in_a_row == 0) html += "</tr><tr>";
        html += QString(
                    "<td width='%1%' bgcolor='%2'>%3<br><span "
                    "style='font-size:xx-large'><b>%4</b></span><br>%5</td>")
                    .arg(QString::number(100 / std::min(most_in_a_row, tiles.tiles.size())),
                         figure.stands_out ? QColor(highlight_colour).name() : "#eef1f4",
                         html_escaped(tiles.tiles[i].label), html_of(figure), html_escaped(detail));
    }
    return html + "</tr></table>";
}
QString html_of(const List& list) {
    QString html = "<ul>";
    for (const auto& item : list.items) html += QString("<li>%1</li>").arg(html_of(item));
    return html + "</ul>";
}
QString html_of(const Folded& /*folded*/) {
    return {};
}
QString html_of(const Figure& /*figure*/) {
    return "<p>The exported report has this plot.</p>";
}

/// `pixel_ratio` is the screen's, so that the picture is as sharp as the text around it.
QImage picture_of_drawing(const Drawing& drawing, double pixel_ratio) {
    QImage image((QSizeF(drawing.width, std::ceil(drawing.height)) * pixel_ratio).toSize(),
                 QImage::Format_RGB32);
    image.setDevicePixelRatio(pixel_ratio);
    image.fill(Qt::white);
    QPainter painter(&image);
    paint(painter, drawing);
    return image;
}

}  // namespace

QImage picture_of(const Plot& plot, QSize room) {
    const QSize own(plot_width, plot_height(plot));
    QImage image(own.scaled(room.expandedTo({50, 50}), Qt::KeepAspectRatio), QImage::Format_RGB32);
    image.fill(Qt::white);
    QPainter painter(&image);
    const double scale = static_cast<double>(image.width()) / plot_width;
    painter.scale(scale, scale);
    draw_plot(painter, plot);
    return image;
}

void DocumentView::present(const Document& shown) {
    const auto is_chart = [](const Block& block) { return std::holds_alternative<Chart>(block); };
    with_charts_ = std::ranges::any_of(shown.blocks, is_chart) ? std::optional(shown) : std::nullopt;
    lay_out(shown);
}

int DocumentView::chart_width() const {
    // In steps, so that dragging the window's edge does not draw all charts again at each pixel.
    constexpr int step = 40;
    return std::clamp((width() - 50) / step * step, static_cast<int>(narrow_chart), 1200);
}

void DocumentView::resizeEvent(QResizeEvent* event) {
    QTextBrowser::resizeEvent(event);
    if (!with_charts_ || chart_width() == drawn_width_ || document()->revision() != drawn_revision_) return;
    const int place = verticalScrollBar()->value();
    lay_out(*with_charts_);
    verticalScrollBar()->setValue(place);
}

QString DocumentView::html_of_picture(const QImage& picture) {
    const auto name = QString("figure:%1").arg(++pictures_);
    document()->addResource(QTextDocument::ImageResource, name, picture);
    return "<p><img src='" + name + "'></p>";
}

void DocumentView::lay_out(const Document& shown) {
    constexpr double tallest_picture = 4000;
    drawn_width_ = chart_width();
    pictures_ = 0;
    auto html = "<h2>" + html_escaped(shown.title) + "</h2>";
    int figures = 0;
    for (std::size_t place = 0; place < shown.blocks.size(); ++place) {
        const auto& block = shown.blocks[place];
        if (const auto title = title_needed_at(shown.blocks, place)) html += html_of(*title);
        if (const auto* figure = std::get_if<Figure>(&block);
            figure != nullptr && ++figures <= most_figures) {
            html += html_of_picture(picture_of(figure->plot, {viewport()->width() - 40, 2000}));
        } else {
            html += std::visit([](const auto& each) { return html_of(each); }, block);
        }
        if (const auto* chart = std::get_if<Chart>(&block)) {
            for (const auto& drawing : drawings_of(*chart, drawn_width_, tallest_picture))
                html += html_of_picture(picture_of_drawing(drawing, devicePixelRatioF()));
            if (!chart->caption.empty()) html += html_of(Paragraph{chart->caption});
        }
    }
    setHtml(html);
    drawn_revision_ = document()->revision();
}

}  // namespace calstation::console
