#include "station/console/document_view.hpp"

#include <QPainter>

#include "reports/charts.hpp"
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
    if (!field.verdict) return html_escaped(field.text) + detail;
    return "<font color='" + colour_of(*field.verdict).name() + "'>" +
           html_escaped(std::string(verdict_sign(*field.verdict)) + " " + field.text) + "</font>" + detail;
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
    return html_of(Paragraph{chart.title});
}
QString html_of(const Tiles& tiles) {
    return html_of(as_facts(tiles));
}
QString html_of(const List& list) {
    QString html;
    for (const auto& item : list.items) html += html_of(Paragraph{item.text});
    return html;
}
QString html_of(const Folded& /*folded*/) {
    return {};
}
QString html_of(const Figure& /*figure*/) {
    return "<p>The exported report has this plot.</p>";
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
    auto html = "<h2>" + html_escaped(shown.title) + "</h2>";
    int figures = 0;
    for (const auto& block : shown.blocks) {
        if (const auto* figure = std::get_if<Figure>(&block);
            figure != nullptr && ++figures <= most_figures) {
            const auto name = QString("figure:%1").arg(figures);
            document()->addResource(QTextDocument::ImageResource, name,
                                    picture_of(figure->plot, {viewport()->width() - 40, 2000}));
            html += "<p><img src='" + name + "'></p>";
        } else {
            html += std::visit([](const auto& each) { return html_of(each); }, block);
        }
    }
    setHtml(html);
}

}  // namespace calstation::console
