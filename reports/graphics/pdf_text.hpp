#pragma once

// Lets the text of a PDF be searched and copied in any script.
//
// Qt tells a reader what a glyph means by looking it up backwards in the font. That finds a radical for many
// Chinese characters, a presentation form for an Arabic letter, and nothing for a Devanagari conjunct. So a
// line that needs it is drawn with its text, which `with_copyable_text` puts into the finished file.

#include <QGlyphRun>
#include <QList>
#include <QString>
#include <string>

#include "reports/graphics/pdf_objects.hpp"

class QPainter;

namespace calstation::report {

/// One line of text, and the glyphs that show it.
struct ShapedLine {
    QString text;
    QList<QGlyphRun> runs;
    QPointF origin;  ///< from which the positions of the glyphs count
};

void draw_line(QPainter& painter, const ShapedLine& line);

/// A PDF as Qt has written it, with the text of those lines. One that needs nothing comes back as it is.
std::string with_copyable_text(const std::string& pdf);
/// The same in place. Returns whether anything was changed.
bool make_text_copyable(PdfObjects& objects);

}  // namespace calstation::report
