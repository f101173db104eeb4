#pragma once

// What stands on the pages of a PDF, and how it gets into the file.
//
// QPainter costs too much for the cells of a long table. So Qt draws only the pictures and the text that is
// not plain, and embeds the fonts. Between those it leaves gaps, which `complete` fills with the rest.

#include <QPainterPath>
#include <QRectF>
#include <QRgb>
#include <array>
#include <functional>
#include <set>
#include <variant>
#include <vector>

#include "reports/graphics/pdf_objects.hpp"
#include "reports/graphics/plain_shapes.hpp"

class QPainter;
class QPdfWriter;

namespace calstation::report {

/// A plain line, from the start of its baseline.
struct PlacedText {
    PlainLine line;
    double x = 0;
    double y = 0;
    QRgb colour = 0;
};

/// A line, a frame or a filled area.
struct PlacedOutline {
    /// A line goes from one corner of the box to the other.
    enum Kind { line, frame, area };
    Kind kind = line;
    QRectF box;
    QRgb colour = 0;
    double thickness = 0;
};

/// What Qt draws, with its origin at `y`.
struct PlacedPicture {
    double y = 0;
    std::function<void(QPainter&)> paint;
};

using Placed = std::variant<PlacedText, PlacedOutline, PlacedPicture>;

/// All pages of a document. Each is drawn, and read, in the order in which things were added to it.
class PageContent {
public:
    void begin_page();
    std::size_t last_page() const { return pages_.size() - 1; }
    void add(std::size_t page, Placed placed) { pages_[page].push_back(std::move(placed)); }
    /// It is filled behind each page.
    void set_mark(const QPainterPath& outline, QRgb colour);

    /// Has Qt write its part. `shapes` has those of all plain lines.
    void print(QPdfWriter& writer, const PlainShapes& shapes);
    /// Fills the gaps in the file that `print` has made.
    void complete(PdfObjects& printed) const;

private:
    std::vector<std::vector<Placed>> pages_{1};
    QPainterPath mark_;
    QRgb mark_colour_ = 0;
    std::array<std::set<char16_t>, 2> characters_;  ///< of each face, as `print` has sampled them
};

}  // namespace calstation::report
