#include "reports/drawing.hpp"

#include <QPainter>
#include <QTextLayout>

#include "reports/graphics/fonts.hpp"
#include "reports/graphics/painting.hpp"
#include "reports/graphics/pdf_text.hpp"

namespace calstation::report {
namespace {

QColor painted_colour(Colour colour, double opacity = 1) {
    QColor result(colour);
    result.setAlphaF(static_cast<float>(opacity));
    return result;
}

QPolygonF polygon_of(const Path& path) {
    QPolygonF polygon;
    for (const auto& spot : path) polygon.append({spot.x, spot.y});
    return polygon;
}

void paint_item(QPainter& painter, const Lines& lines) {
    const auto& stroke = lines.stroke;
    QPen pen(painted_colour(stroke.colour, stroke.opacity), stroke.width, Qt::SolidLine, Qt::FlatCap,
             Qt::RoundJoin);
    if (stroke.dash > 0) pen.setDashPattern({stroke.dash / stroke.width, stroke.gap / stroke.width});
    painter.setPen(pen);
    painter.setBrush(Qt::NoBrush);
    for (const auto& path : lines.paths) painter.drawPolyline(polygon_of(path));
}

void paint_item(QPainter& painter, const Areas& areas) {
    painter.setPen(Qt::NoPen);
    painter.setBrush(painted_colour(areas.colour, areas.opacity));
    for (const auto& path : areas.paths) painter.drawPolygon(polygon_of(path));
}

void paint_item(QPainter& painter, const Symbols& symbols) {
    const auto colour = painted_colour(symbols.colour);
    painter.setPen(symbols.is_hollow ? QPen(colour, 1.2) : QPen(Qt::NoPen));
    painter.setBrush(symbols.is_hollow ? QBrush(Qt::NoBrush) : QBrush(colour));
    const auto outline = polygon_of(outline_of(symbols.shape, symbols.radius));
    for (const auto& spot : symbols.spots) {
        if (outline.isEmpty()) {
            painter.drawEllipse(QPointF(spot.x, spot.y), symbols.radius, symbols.radius);
        } else {
            painter.drawPolygon(outline.translated(spot.x, spot.y));
        }
    }
}

void paint_item(QPainter& painter, const Lettered& lettered) {
    const auto text = QString::fromStdString(lettered.text);
    const auto font = font_for(text, letter_size, lettered.lettering.is_bold);
    QTextLayout layout(text, font, painter.device());
    QTextOption option(Qt::AlignLeft | Qt::AlignAbsolute);
    option.setTextDirection(text.isRightToLeft() ? Qt::RightToLeft : Qt::LeftToRight);
    option.setWrapMode(QTextOption::NoWrap);
    layout.setTextOption(option);
    layout.beginLayout();
    const auto line = layout.createLine();
    layout.endLayout();
    const QPointF start(left_of(lettered, line.horizontalAdvance()), lettered.spot.y + letter_baseline);
    painter.setFont(font);
    painter.setPen(painted_colour(lettered.lettering.colour));
    painter.setBrush(Qt::NoBrush);
    if (is_in_simple_scripts(text)) return painter.drawText(start, text);
    draw_line(painter, {text, line.glyphRuns(), start - QPointF(0, line.ascent())});
}

}  // namespace

void paint(QPainter& painter, const Drawing& drawing) {
    painter.save();
    painter.setRenderHint(QPainter::Antialiasing);
    for (const auto& item : drawing.items)
        std::visit([&](const auto& each) { paint_item(painter, each); }, item);
    painter.restore();
}

}  // namespace calstation::report
