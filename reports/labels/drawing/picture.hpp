#pragma once

// Places a label's text and symbol on the printer's grid of dots.

#include <QRect>
#include <QString>
#include <optional>
#include <vector>

#include "reports/graphics/pdf_text.hpp"
#include "reports/labels/drawing/symbol.hpp"
#include "reports/labels/layout.hpp"

class QPainter;

namespace calstation::label {

/// A line with its fields filled in.
struct FilledLine {
    QString text;
    double size = 0;  ///< mm
    bool bold = false;
};

/// Everything on a label, in dots from its top left corner.
struct Picture {
    std::vector<report::ShapedLine> text;
    std::vector<QRect> modules;  ///< the dark ones, joined along each row

    void paint(QPainter& painter) const;
};

/// Nothing if the text does not fit, even at its least size. Refuses a symbol that does not fit by itself.
std::optional<Picture> arrange(const Layout& layout, const std::vector<FilledLine>& lines,
                               const std::optional<Symbol>& symbol);

}  // namespace calstation::label
