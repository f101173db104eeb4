#include "reports/pdf.hpp"

#include <QBuffer>
#include <QPainter>
#include <QPdfWriter>
#include <algorithm>
#include <numeric>

#include "reports/charts.hpp"
#include "reports/pages.hpp"

namespace calstation::report {

namespace {

const QColor grey(0x52606D);

QColor verdict_colour(Verdict verdict) {
    if (verdict == Verdict::pass) return QColor(0x1A7F37);
    if (verdict == Verdict::fail) return QColor(0xB42318);
    return is_bad(verdict) ? QColor(0x9A5B00) : grey;
}

std::vector<Text> texts_of(const Field& field, bool bold) {
    Text main{field.text, 13, bold};
    if (const auto verdict = field.verdict) {
        if (!verdict_sign(*verdict).empty())
            main.text = std::string(verdict_sign(*verdict)) + " " + main.text;
        main.bold = bold || is_bad(*verdict);
        main.colour = verdict_colour(*verdict);
    }
    return {main, {field.detail, 11, false, grey}};
}

/// Each column gets what it asks for; if that is too much, the widest give way.
std::vector<double> column_widths(const Pages& pages, const Grid& grid) {
    std::vector<double> widths;
    widths.reserve(grid.columns.size());
    for (const auto& column : grid.columns) widths.push_back(pages.width_of({column.title, 13, true}));
    for (const auto& row : grid.rows) {
        for (std::size_t i = row.is_group ? 1 : 0; i < row.fields.size(); ++i) {
            const auto texts = texts_of(row.fields[i], row.is_group);
            auto& width = row.is_group ? widths.back() : widths[i];
            width = std::max({width, pages.width_of(texts[0]), std::min(pages.width_of(texts[1]), 240.0)});
        }
    }
    const auto total = [&] { return std::accumulate(widths.begin(), widths.end(), 0.0); };
    for (double cap = pages.width(); total() > pages.width(); cap *= 0.98) {
        for (double& width : widths) width = std::min(width, cap);
    }
    const double stretch = pages.width() / total();
    for (double& width : widths) width *= stretch;
    return widths;
}

void lay(Pages& pages, const Grid& grid) {
    if (grid.columns.empty()) return;
    const auto widths = column_widths(pages, grid);
    Band titles{.look = Band::heading};
    for (std::size_t i = 0; i < widths.size(); ++i)
        titles.boxes.push_back({{{grid.columns[i].title, 13, true}}, widths[i], grid.columns[i].numeric});
    pages.need(110);
    pages.add(titles);
    pages.repeat(titles);
    for (const auto& row : grid.rows) {
        Band band{.look = row.is_group ? Band::shaded : Band::ruled};
        for (std::size_t i = 0; i < row.fields.size(); ++i) {
            const double group_width = i == 0 ? pages.width() - widths.back() : widths.back();
            const double width = row.is_group ? group_width : widths[i];
            band.boxes.push_back(
                {texts_of(row.fields[i], row.is_group), width, !row.is_group && grid.columns[i].numeric});
        }
        if (row.is_group) pages.need(70);
        pages.add(band);
    }
    pages.repeat({});
    pages.skip(10);
}

void lay(Pages& pages, const Banner& banner) {
    const Text word{std::string(verdict_sign(banner.verdict)) + " " + verdict_word(banner.verdict), 34, true,
                    verdict_colour(banner.verdict)};
    const double width = pages.width_of(word) + 24;
    pages.skip(8);
    pages.add({{{{}, 8}, {{word}, width}, {{{" ", 9}, {banner.summary, 15}}, pages.width() - width - 8}},
               Band::framed});
    pages.skip(10);
}

void lay(Pages& pages, const Notice& notice) {
    pages.add({{{{{notice.text, 14, true}}, pages.width()}}, Band::shaded});
    pages.skip(6);
}

void lay(Pages& pages, const Heading& heading) {
    pages.skip(12);
    pages.need(170);
    pages.add({{{{{heading.text, heading.level == 1 ? 19 : 15, true}}, pages.width()}}});
}

void lay(Pages& pages, const Paragraph& paragraph) {
    pages.add({{{{{paragraph.text, 13, false, grey}}, pages.width()}}});
}

void lay(Pages& pages, const Facts& facts) {
    constexpr double label = 140;
    const double half = pages.width() / 2 - label;
    const auto is_short = [&](std::size_t i) {
        return i < facts.entries.size() && pages.width_of({facts.entries[i].second, 13}) <= half;
    };
    for (std::size_t i = 0; i < facts.entries.size();) {
        Band band;
        const bool is_pair = is_short(i) && is_short(i + 1);
        for (const auto end = i + (is_pair ? 2 : 1); i < end; ++i) {
            band.boxes.push_back({{{facts.entries[i].first, 13, false, grey}}, label});
            band.boxes.push_back({{{facts.entries[i].second, 13}}, is_pair ? half : pages.width() - label});
        }
        pages.add(band);
    }
    pages.skip(6);
}

double scale_of(const Pages& pages, const Figure& figure) {
    return std::min(pages.width() / plot_width, 1000.0 / plot_height(figure.plot));
}

void lay(Pages& pages, const Figure& figure) {
    const double scale = scale_of(pages, figure);
    pages.add(scale * plot_height(figure.plot), [&figure, scale](QPainter& painter) {
        painter.scale(scale, scale);
        draw_plot(painter, figure.plot);
    });
}

void lay(Pages& /*pages*/, const Listing& /*listing*/) {}
void lay(Pages& /*pages*/, const Folded& /*folded*/) {}

void lay_head(Pages& pages, const Document& document) {
    const auto logo = QImage::fromData(QByteArray::fromBase64(QByteArray::fromStdString(document.logo)));
    const QSizeF size =
        logo.isNull() ? QSizeF(0, 0) : QSizeF(logo.size()).scaled(220, 70, Qt::KeepAspectRatio);
    pages.add(0, [logo, area = QRectF(QPointF(pages.width() - size.width(), 0), size)](QPainter& painter) {
        painter.drawImage(area, logo);
    });
    pages.add({{{{{document.title, 26, true}, {document.subtitle, 14, false, grey}},
                 pages.width() - size.width()}}});
    pages.skip(logo.isNull() ? 0 : 14);
}

}  // namespace

std::string to_pdf(const Document& document, const std::string& paper) {
    start_graphics();
    QBuffer buffer;
    buffer.open(QIODevice::WriteOnly);
    QPdfWriter writer(&buffer);
    writer.setTitle(QString::fromStdString(document.title));
    writer.setCreator("calstation");
    writer.setResolution(120);
    writer.setPageLayout({QPageSize(paper == "letter" ? QPageSize::Letter : QPageSize::A4),
                          QPageLayout::Portrait,
                          {15, 15, 12, 10},
                          QPageLayout::Millimeter});
    Pages pages(writer);
    lay_head(pages, document);
    const auto& blocks = document.blocks;
    for (std::size_t i = 0; i < blocks.size(); ++i) {
        // Headings and captions stay with their figure.
        auto next = i;
        while (next + 1 < blocks.size() && (std::holds_alternative<Heading>(blocks[next]) ||
                                            std::holds_alternative<Paragraph>(blocks[next])))
            ++next;
        if (const auto* figure = std::get_if<Figure>(&blocks[next]);
            figure != nullptr && std::holds_alternative<Heading>(blocks[i]))
            pages.need(scale_of(pages, *figure) * plot_height(figure->plot) +
                       50 * static_cast<double>(next - i));
        std::visit([&](const auto& block) { lay(pages, block); }, blocks[i]);
    }
    pages.print(document.running.empty() ? document.title : document.running, document.mark);
    return buffer.data().toStdString();
}

}  // namespace calstation::report
