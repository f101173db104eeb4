#include "reports/pdf.hpp"
#include "reports/graphics/painting.hpp"

#include <fmt/format.h>

#include <QBuffer>
#include <QPainter>
#include <QPdfWriter>
#include <algorithm>
#include <numeric>
#include <optional>

#include "reports/block_parts.hpp"
#include "reports/charts.hpp"
#include "reports/graphics/fonts.hpp"
#include "reports/graphics/pages.hpp"
#include "reports/graphics/pdf_studies.hpp"
#include "reports/graphics/pdf_text.hpp"
#include "reports/graphics_queue.hpp"

namespace calstation::report {

namespace {

const QColor grey(0x52606D);

constexpr double least_after_a_heading = 170;
constexpr int usual_table_size = 13;
constexpr int least_table_size = 10;

/// How a grid is set: the size of its text, and the width of each column.
struct GridMeasures {
    int size = usual_table_size;
    std::vector<double> widths;
    std::vector<double> decimals;  ///< of each column, the room from its decimal points on
    std::vector<double> gaps;      ///< kept free where words follow numbers

    double total() const { return std::accumulate(widths.begin(), widths.end(), 0.0); }
};

/// The width of the field's text from its decimal point on, if it is a number.
std::optional<double> decimals_width(const Pages& pages, const Field& field, int size) {
    const auto place = decimal_place_in(field.text);
    if (!place) return {};
    return pages.width_of({field.text.substr(*place), size, is_set_bold(field)}) - pages.width_of({"", size});
}

/// What is kept free at the right of the field, so that its decimal point stands under the others.
double inset_of(const Pages& pages, const Field& field, const GridMeasures& measures, std::size_t column) {
    if (measures.decimals[column] == 0) return measures.gaps[column];
    return measures.gaps[column] + measures.decimals[column] -
           decimals_width(pages, field, measures.size).value_or(measures.decimals[column]);
}

bool has_aligned_decimals(const Grid& grid) {
    return std::ranges::any_of(grid.columns, &Column::aligns_decimals);
}

GridMeasures wanted_measures(const Pages& pages, const Grid& grid, int size) {
    constexpr double gap_before_words = 12;
    const std::vector<double> zeros(grid.columns.size());
    GridMeasures measures{size, {}, zeros, zeros};
    for (std::size_t i = 0; has_aligned_decimals(grid) && i + 1 < grid.columns.size(); ++i) {
        if (grid.columns[i].numeric && !grid.columns[i + 1].numeric) measures.gaps[i] = gap_before_words;
    }
    for (const auto& row : grid.rows) {
        for (std::size_t i = 0; !row.is_group && i < row.fields.size(); ++i) {
            if (!grid.columns[i].aligns_decimals) continue;
            measures.decimals[i] =
                std::max(measures.decimals[i], decimals_width(pages, row.fields[i], size).value_or(0));
        }
    }
    auto& widths = measures.widths;
    widths.reserve(grid.columns.size());
    for (const auto& column : grid.columns)
        widths.push_back(pages.width_of({column.title, size, true}) + measures.gaps[widths.size()]);
    for (const auto& row : grid.rows) {
        for (std::size_t i = row.is_group ? 1 : 0; i < row.fields.size(); ++i) {
            const auto texts = texts_of(row.fields[i], row.is_group, size);
            const double inset = row.is_group ? 0 : inset_of(pages, row.fields[i], measures, i);
            auto& width = row.is_group ? widths.back() : widths[i];
            width = std::max(
                {width, pages.width_of(texts[0]) + inset, std::min(pages.width_of(texts[1]), 240.0)});
        }
    }
    return measures;
}

/// Narrows the widest columns until the grid fits the page, but none below `least`.
void narrow(GridMeasures& measures, const Grid& grid, double page, double least, bool spares_decimals) {
    for (double cap = page; measures.total() > page && cap > least; cap *= 0.98) {
        for (std::size_t i = 0; i < grid.columns.size(); ++i) {
            if (!spares_decimals || !grid.columns[i].aligns_decimals)
                measures.widths[i] = std::min(measures.widths[i], cap);
        }
    }
}

/// Each column gets what it asks for. If that is too much, words are wrapped, and then the text is made
/// smaller, before any aligned number is broken across lines.
GridMeasures measures_of(const Pages& pages, const Grid& grid) {
    constexpr double least_for_words = 150;
    auto measures = wanted_measures(pages, grid, usual_table_size);
    while (has_aligned_decimals(grid)) {
        narrow(measures, grid, pages.width(), least_for_words, true);
        if (measures.total() <= pages.width() || measures.size == least_table_size) break;
        measures = wanted_measures(pages, grid, measures.size - 1);
    }
    if (measures.total() > pages.width()) std::ranges::fill(measures.decimals, 0);
    narrow(measures, grid, pages.width(), 0, false);
    const double stretch = pages.width() / measures.total();
    for (double& width : measures.widths) width *= stretch;
    return measures;
}

/// Whether a table of numbers is so wide that one of them would go on in a second line. A table with groups
/// has few columns, and the first layout aligns none.
bool breaks_a_number(const Pages& pages, const Grid& grid, const GridMeasures& measures) {
    if (grid.columns.size() < 3 || std::ranges::any_of(grid.rows, &Row::is_group)) return false;
    constexpr double spare = 2;  // which `width_of` adds
    for (const auto& row : grid.rows) {
        for (std::size_t i = 0; i < row.fields.size(); ++i) {
            const auto& field = row.fields[i];
            if (!grid.columns[i].aligns_decimals || !decimal_place_in(field.text)) continue;
            const Text number{field.text.substr(0, field.text.find(' ')), measures.size, is_set_bold(field)};
            if (pages.width_of(number) - spare > measures.widths[i]) return true;
        }
    }
    return false;
}

/// The first column, which tells the rows apart, and those from `first` up to `end`.
Grid some_columns_of(const Grid& grid, std::size_t first, std::size_t end) {
    Grid part;
    part.rows.resize(grid.rows.size());
    for (std::size_t column = 0; column < end; ++column) {
        if (column > 0 && column < first) continue;
        part.columns.push_back(grid.columns[column]);
        for (std::size_t row = 0; row < grid.rows.size(); ++row) {
            const auto& fields = grid.rows[row].fields;
            if (column < fields.size()) part.rows[row].fields.push_back(fields[column]);
        }
    }
    return part;
}

/// `heading` is the one above the grid. Each further page repeats it, so that values as found are not taken
/// for those as left.
void lay(Pages& pages, const Grid& grid, const std::string& heading = "") {
    if (grid.columns.empty()) return;
    const auto measures = measures_of(pages, grid);
    if (breaks_a_number(pages, grid, measures)) {
        const auto middle = grid.columns.size() / 2 + 1;
        lay(pages, some_columns_of(grid, 1, middle), heading);
        return lay(pages, some_columns_of(grid, middle, grid.columns.size()), heading);
    }
    const auto& widths = measures.widths;
    Band titles{.look = Band::heading};
    for (std::size_t i = 0; i < widths.size(); ++i) {
        titles.boxes.push_back({{{grid.columns[i].title, measures.size, true}},
                                widths[i],
                                grid.columns[i].numeric,
                                measures.gaps[i]});
    }
    pages.need(110);
    pages.add(titles);
    std::vector<Band> repeated = {titles};
    if (!heading.empty() && has_aligned_decimals(grid))
        repeated.insert(repeated.begin(), Band{{{{{heading + " (continued)", 15, true}}, pages.width()}}});
    pages.repeat(std::move(repeated));
    for (const auto& row : grid.rows) {
        Band band{.look = row.is_group ? Band::shaded : Band::ruled};
        band.boxes.reserve(row.fields.size());
        for (std::size_t i = 0; i < row.fields.size(); ++i) {
            auto texts = texts_of(row.fields[i], row.is_group, measures.size);
            if (row.is_group) {
                band.boxes.push_back(
                    {std::move(texts), i == 0 ? pages.width() - widths.back() : widths.back()});
            } else {
                band.boxes.push_back({std::move(texts), widths[i], grid.columns[i].numeric,
                                      inset_of(pages, row.fields[i], measures, i)});
            }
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
    const auto above =
        banner.caution.empty() ? Text{" ", 9} : Text{banner.caution, 21, true, verdict_colour(Verdict::fail)};
    pages.skip(8);
    pages.add({{{{}, 8}, {{word}, width}, {{above, {banner.summary, 15}}, pages.width() - width - 8}},
               Band::framed});
    pages.skip(10);
}

void lay(Pages& pages, const Notice& notice) {
    pages.add({{{{{notice.text, 14, true}}, pages.width()}}, Band::shaded});
    pages.skip(6);
}

void lay(Pages& pages, const Heading& heading) {
    if (heading.starts_page) pages.begin_page();
    pages.skip(12);
    pages.need(least_after_a_heading);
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
    auto plot = figure.plot;
    for (auto* text : texts_in(plot)) *text = pages.shown(*text).toStdString();
    pages.add(scale * plot_height(plot), [plot, scale](QPainter& painter) {
        painter.scale(scale, scale);
        draw_plot(painter, plot);
    });
}

void lay(Pages& /*pages*/, const Listing& /*listing*/) {}

void lay(Pages& pages, const Folded& folded) {
    if (!folded.is_printed) return;
    lay(pages, Heading{folded.title});
    lay(pages, folded.grid);
}

/// The room that a figure or a short table of numbers needs, since neither is split across pages.
double unbroken_height(const Pages& pages, const Block& block) {
    constexpr std::size_t most_unbroken_rows = 16;
    constexpr double row_height = 24;
    if (const auto* figure = std::get_if<Figure>(&block))
        return scale_of(pages, *figure) * plot_height(figure->plot);
    if (const auto* chart = std::get_if<Chart>(&block)) return first_height_of(pages, *chart);
    const auto* grid = std::get_if<Grid>(&block);
    if (grid == nullptr || !has_aligned_decimals(*grid) || grid->rows.size() > most_unbroken_rows) return 0;
    return row_height * static_cast<double>(grid->rows.size() + 1);
}

/// A heading stays with the headings, captions and facts after it, and with their figure or short table.
double height_kept_with_heading(const Pages& pages, const Blocks& blocks, std::size_t place) {
    constexpr double line_height = 50;
    double height = 0;
    for (auto next = place; next < blocks.size(); ++next) {
        const auto& block = blocks[next];
        if (std::holds_alternative<Heading>(block)) {
            if (next > place && !std::holds_alternative<Heading>(blocks[next - 1])) break;
            height += line_height;
        } else if (std::holds_alternative<Paragraph>(block)) {
            height += line_height;
        } else if (const auto* facts = std::get_if<Facts>(&block)) {
            height += line_height / 2 * static_cast<double>(facts->entries.size());
        } else {
            if (const double unbroken = unbroken_height(pages, block); unbroken > 0) return height + unbroken;
            break;
        }
    }
    const bool has_subheading =
        place + 1 < blocks.size() && std::holds_alternative<Heading>(blocks[place + 1]);
    return has_subheading ? line_height + least_after_a_heading : 0;
}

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

void lay_blocks(Pages& pages, const Document& document) {
    std::string last_heading;
    for (std::size_t i = 0; i < document.blocks.size(); ++i) {
        const auto& block = document.blocks[i];
        if (const auto* heading = std::get_if<Heading>(&block)) {
            last_heading = heading->text;
            pages.need(height_kept_with_heading(pages, document.blocks, i));
        }
        if (const auto title = title_needed_at(document.blocks, i)) {
            pages.need(50 + unbroken_height(pages, block));
            lay(pages, *title);
        }
        if (const auto* grid = std::get_if<Grid>(&block)) {
            lay(pages, *grid, last_heading);
        } else {
            std::visit([&](const auto& each) { lay(pages, each); }, block);
        }
    }
}

std::string printed_pdf(const Document& document, const std::string& paper) {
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
    const auto& running = document.running.empty() ? document.title : document.running;
    std::optional<Pages> pages(writer);
    lay_head(*pages, document);
    lay_blocks(*pages, document);
    pages->shown(running);
    if (const auto missing = pages->without_font(); !missing.empty()) {
        lay_head(pages.emplace(writer), document);
        lay(*pages, Notice{fmt::format("Some characters are printed as their codes, in brackets: {}.",
                                       missing_font_message(missing))});
        lay_blocks(*pages, document);
    }
    pages->print(running, document.mark);
    auto objects = objects_in(buffer.data().toStdString());
    make_text_copyable(objects);
    pages->complete(objects);
    return file_of(objects);
}

std::string print_on_graphics_thread(const Document& document, const std::string& paper) {
    std::string pdf;
    on_graphics_thread([&] { pdf = printed_pdf(document, paper); });
    return pdf;
}

const ModuleBody to_pdf_body(to_pdf, print_on_graphics_thread);

}  // namespace
}  // namespace calstation::report
