#include "reports/graphics/pdf_text.hpp"

#include <QPaintEngine>
#include <QPainter>
#include <QRegularExpression>
#include <algorithm>
#include <numeric>
#include <vector>

#include "reports/graphics/fonts.hpp"

namespace calstation::report {
namespace {

/// QPainter has no way to write marked content. So the text travels as a polyline that begins at this x, far
/// off the page, and has a unit of UTF-16 for each further y. One that holds no text ends the span.
constexpr int carrier_x = -77777;

void draw_carrier(QPainter& painter, const QString& text) {
    QPolygonF points;
    points << QPointF(carrier_x, -1) << QPointF(carrier_x, -2);
    // Each has an x of its own, since Qt drops a point that repeats the one before it.
    for (const QChar each : text) points.append(QPointF(points.back().x() - 1, each.unicode()));
    painter.drawPolyline(points);
}

/// Readers turn right-to-left text round as they copy it, and do not agree on doing so for an ActualText.
bool needs_actual_text(const QString& text) {
    return !is_in_simple_scripts(text) && !has_right_to_left(text);
}

/// Readers take glyphs that are drawn leftwards for separate words.
QGlyphRun from_left_to_right(QGlyphRun run) {
    const auto glyphs = run.glyphIndexes();
    const auto places = run.positions();
    std::vector<qsizetype> order(static_cast<std::size_t>(glyphs.size()));
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](qsizetype i) { return places[i].x(); });
    QList<quint32> sorted_glyphs;
    QList<QPointF> sorted_places;
    for (const auto i : order) {
        sorted_glyphs.append(glyphs[i]);
        sorted_places.append(places[i]);
    }
    run.setGlyphIndexes(sorted_glyphs);
    run.setPositions(sorted_places);
    return run;
}

template <typename Replacement>
QString with_matches_replaced(const QString& text, const QRegularExpression& pattern,
                              Replacement replacement) {
    QString result;
    qsizetype done = 0;
    for (const auto& match : pattern.globalMatch(text)) {
        result += text.mid(done, match.capturedStart() - done);
        result += replacement(match);
        done = match.capturedEnd();
    }
    return result += text.mid(done);
}

/// Turns the carriers in a page's content into spans with an ActualText (ISO 32000-1, 14.9.4).
QString with_text_spans(const QString& content) {
    const auto start = QString(R"(%1 -1 m\s+%1 -2 l\s+)").arg(carrier_x);
    const QRegularExpression span(start + R"(([-\d\sl]+)S\s([\s\S]*?))" + start + R"(S\s)");
    const QRegularExpression font(R"(/F\d+ [\d.]+ Tf)");
    return with_matches_replaced(content, span, [&](const QRegularExpressionMatch& match) {
        const auto words = match.captured(1).simplified().split(' ');
        QString digits;
        for (qsizetype i = 1; i < words.size(); i += 3)
            digits += QString("%1").arg(words[i].toInt(), 4, 16, QChar('0'));
        // Poppler gives the text the size of the font that is in force where the span ends.
        const auto glyphs = match.captured(2);
        const auto chosen = font.match(glyphs).captured();
        if (chosen.isEmpty()) return match.captured(2);
        return QString("/Span << /ActualText <FEFF%1> >> BDC\n%2BT %3 1 0 0 -1 0 0 Tm <> Tj ET\nEMC\n")
            .arg(digits, glyphs, chosen);
    });
}

/// In a font's map to Unicode, gives Kangxi radicals and Arabic presentation forms their usual characters.
/// This serves charts and right-to-left lines, which have no span. The length stays the same.
QString with_usual_characters(const QString& map) {
    const QRegularExpression unusual(R"(<(2F[0-9A-D][0-9A-F]|F[B-E][0-9A-F]{2})>(?=[^\[\n]*\]|\n))");
    return with_matches_replaced(map, unusual, [](const QRegularExpressionMatch& match) {
        const QString given(QChar(match.captured(1).toUShort(nullptr, 16)));
        const auto usual = given.normalized(QString::NormalizationForm_KC);
        if (usual.size() != 1) return match.captured();
        return QString("<%1>").arg(static_cast<int>(usual[0].unicode()), 4, 16, QChar('0'));
    });
}

/// Returns whether the page's content had a carrier.
bool add_text_spans(int number, std::string& object) {
    const auto content = QString::fromLatin1(QByteArray::fromStdString(stream_of(object)));
    if (!content.contains(QString::number(carrier_x))) return false;
    object = stream_object(number, with_text_spans(content).toLatin1().toStdString());
    return true;
}

}  // namespace

void draw_line(QPainter& painter, const ShapedLine& line) {
    auto runs = line.runs;
    runs.removeIf([](const QGlyphRun& run) { return run.isEmpty(); });
    for (auto& run : runs) {
        if (run.isRightToLeft()) run = from_left_to_right(run);
    }
    std::ranges::stable_sort(runs, {}, [](const QGlyphRun& run) { return run.positions().front().x(); });
    const bool has_span = painter.paintEngine()->type() == QPaintEngine::Pdf && needs_actual_text(line.text);
    if (has_span) {
        // Qt writes no stroke until a pen has been set that differs from its first.
        painter.setPen(QPen(painter.pen().color(), 2));
        draw_carrier(painter, line.text);
    }
    for (const auto& run : runs) painter.drawGlyphRun(line.origin, run);
    if (has_span) draw_carrier(painter, "");
}

bool make_text_copyable(PdfObjects& objects) {
    bool is_changed = false;
    for (const auto& page : pages_in(objects))
        is_changed = add_text_spans(page.content, objects.by_number.at(page.content)) || is_changed;
    for (auto& [number, object] : objects.by_number) {
        if (object.find("stream\n/CIDInit ") >= 60) continue;
        const auto map = with_usual_characters(QString::fromStdString(object)).toStdString();
        is_changed = is_changed || map != object;
        object = map;
    }
    return is_changed;
}

std::string with_copyable_text(const std::string& pdf) {
    auto objects = objects_in(pdf);
    return make_text_copyable(objects) ? file_of(objects) : pdf;
}

}  // namespace calstation::report
