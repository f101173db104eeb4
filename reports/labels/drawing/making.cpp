// Fills a layout's lines and symbol from a record, and has them arranged and written.

#include <unistd.h>

#include <QCoreApplication>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "reports/charts.hpp"
#include "reports/document.hpp"
#include "reports/graphics/fonts.hpp"
#include "reports/labels/drawing/picture.hpp"
#include "reports/labels/drawing/writers.hpp"
#include "reports/labels/fields.hpp"
#include "reports/labels/label.hpp"
#include "station/core/error.hpp"
#include "station/core/letters.hpp"

namespace calstation::label {
namespace {

std::vector<Line> usual_lines(const Fields& fields) {
    if (!fields.is_calibration()) {
        return {{"{verdict}", 6, true}, {"S/N {serial}", 3.4, true}, {"Part {part}"},      {"Rev {revision}"},
                {"Lot {lot}"},          {"{date}  Run {run}"},       {"Station {station}"}};
    }
    return {
        {"CALIBRATED", 4, true},  {"S/N {serial}", 3.2, true},
        {"Asset {asset}"},        {"Date {date}"},
        {"Due {due}", 3.2, true}, {fields.value("certificate").empty() ? "Run {run}" : "Cert. {certificate}"},
        {"By {operator}"},        {"{limitation}", 2.4}};
}

/// The layout's lines, and those that no layout can leave out.
std::vector<Line> lines_for(const Record& record, const Layout& layout, const Fields& fields) {
    auto lines = layout.lines.value_or(usual_lines(fields));
    const auto has_limitation = [](const Line& line) {
        return std::ranges::any_of(pieces_of(line.text), [](const Piece& piece) {
            return piece.is_field && piece.text == "limitation";
        });
    };
    if (fields.has_reservations() && std::ranges::none_of(lines, has_limitation))
        lines.push_back({"{limitation}", least_text_size});
    if (record.header.simulated) lines.insert(lines.begin(), {"SIMULATED", 4, true});
    return lines;
}

/// A value that is written from right to left must not draw the words and numbers beside it into its order.
QString isolated(const QString& value) {
    return report::has_right_to_left(value) ? QChar(0x2068) + value + QChar(0x2069) : value;
}

/// A line is left out if it has fields, and all of them are empty.
std::vector<FilledLine> filled(const std::vector<Line>& lines, const Fields& fields) {
    std::vector<FilledLine> kept;
    for (const auto& line : lines) {
        const auto pieces = pieces_of(line.text);
        bool says_something = pieces.size() == 1;
        QString text;
        for (const auto& piece : pieces) {
            const auto shown =
                report::without_controls(piece.is_field ? fields.value(piece.text) : piece.text);
            says_something = says_something || (piece.is_field && !shown.isEmpty());
            text += piece.is_field ? isolated(shown) : shown;
        }
        if (says_something) kept.push_back({text, line.size, line.bold});
    }
    return kept;
}

std::string plain_text(const FilledLine& line) {
    return QString(line.text).remove(QChar(0x2068)).remove(QChar(0x2069)).toStdString();
}

std::string content_of(const Layout& layout, const Fields& fields) {
    if (layout.content.empty()) return fields.value("identity");
    std::string content;
    for (const auto& piece : pieces_of(layout.content)) {
        // Whoever scans it could not tell that a part is missing.
        if (piece.is_field && fields.value(piece.text).empty())
            fail(Cause::input, "the label's symbol holds {{{}}}, which is empty in this run", piece.text);
        content += piece.is_field ? fields.value(piece.text) : piece.text;
    }
    return content;
}

void require_fonts(const std::vector<FilledLine>& lines) {
    for (const auto& line : lines) {
        if (const auto missing = report::characters_without_font(line.text); !missing.empty()) {
            fail(Cause::input, "cannot print '{}' on the label: {}", first_bytes(plain_text(line), 100),
                 report::missing_font_message(missing));
        }
    }
}

[[noreturn]] void refuse_crowded(Layout layout, const std::vector<FilledLine>& lines,
                                 const std::optional<Symbol>& symbol) {
    const auto given = fmt::format("{} × {} mm", layout.width, layout.height);
    std::string advice = "use shorter text";
    while (std::max(layout.width, layout.height) < 250) {
        layout.width = std::ceil(layout.width * 1.1);
        layout.height = std::ceil(layout.height * 1.1);
        if (!arrange(layout, lines, symbol)) continue;
        advice = fmt::format("it would fit {} × {} mm, or use fewer or shorter lines", layout.width,
                             layout.height);
        break;
    }
    fail(Cause::input, "the text does not fit a label of {}, even in letters of {} mm; {}", given,
         least_text_size, advice);
}

void start_fonts() {
    // Qt takes the thread that makes its application object for the main one, and draws charts only there.
    if (QCoreApplication::instance() == nullptr && gettid() != getpid())
        throw std::logic_error("the main thread has not prepared for labels");
    report::start_graphics();
}

const ModuleBody prepare_body(prepare, start_fonts);

Label make_label(const Record& record, const Layout& layout, Format format,
                 const report::Laboratory& laboratory) {
    if (const auto reason = reason_for_no_label(record); !reason.empty())
        fail(Cause::input, "run {} gets no label: {}", short_id(record.header.id), reason);
    prepare();
    Fields fields(record, laboratory);
    Label label;
    std::optional<Symbol> symbol;
    if (layout.symbology != Symbology::none) {
        label.content = content_of(layout, fields);
        symbol = encode(layout.symbology, label.content);
    }
    auto lines = filled(lines_for(record, layout, fields), fields);
    if (lines.empty() && !symbol)
        fail(Cause::input, "the label would be blank: its fields are all empty in this run");
    auto picture = arrange(layout, lines, symbol);
    if (!picture) {
        fields.shorten_limitation();
        lines = filled(lines_for(record, layout, fields), fields);
        picture = arrange(layout, lines, symbol);
    }
    if (!picture) refuse_crowded(layout, lines, symbol);
    require_fonts(lines);
    label.bytes = format == Format::zpl ? to_zpl(*picture, layout)
                                        : to_pdf(*picture, layout, "Label of " + fields.value("identity"));
    label.lines.reserve(lines.size());
    for (const auto& line : lines) label.lines.push_back(plain_text(line));
    return label;
}

const ModuleBody make_body(make, make_label);

}  // namespace
}  // namespace calstation::label
