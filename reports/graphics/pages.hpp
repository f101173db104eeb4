#pragma once

// Lays rows of text and pictures on pages.

#include <QColor>
#include <QFont>
#include <QString>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "reports/graphics/page_content.hpp"

class QPainter;
class QPdfWriter;

namespace calstation::report {

/// A piece of text with its size in pixels, its weight and its colour.
struct Text {
    std::string text;
    int size = 14;
    bool bold = false;
    QColor colour = QColor(0x1F2933);
};

/// One cell of a band: texts that are wrapped to its width.
struct Box {
    std::vector<Text> texts;  ///< one below another
    double width = 0;
    bool to_the_right = false;
    double inset = 0;  ///< kept free at the right of a text that is set to the right
};

/// Boxes side by side, across the page.
struct Band {
    /// The lines or the shading that are drawn with the band.
    enum Look { plain, ruled, shaded, heading, framed };
    std::vector<Box> boxes;
    Look look = plain;
};

/// Collects bands and pictures from top to bottom, breaks them into pages, and prints those to a PDF.
class Pages {
public:
    static constexpr double padding = 6;

    explicit Pages(QPdfWriter& writer);

    double width() const { return width_; }
    double height() const { return height_; }
    double width_of(const Text& text) const;
    void skip(double height) { y_ += y_ > 0 ? height : 0; }
    /// Begins a page unless that much fits on this one.
    void need(double height);
    void begin_page() { need(height_); }
    /// Adds the band, on one page if it fits on one.
    void add(const Band& band);
    /// Adds a picture of this height, which `paint` draws from the origin.
    void add(double height, const std::function<void(QPainter&)>& paint);
    /// Each new page begins with this heading, until it is replaced by an empty one.
    void repeat(std::vector<Band> heading) { heading_ = std::move(heading); }

    /// Prints all pages, with `running` and "Page x of y" at each foot, and any `mark` faintly across each
    /// page. The writer's file lacks the plain text and the lines, which `complete` then adds to it.
    void print(const std::string& running, const std::string& mark);
    void complete(PdfObjects& printed) const { content_.complete(printed); }

    /// The text as it can be printed: with a code in place of each character that has no font.
    QString shown(const std::string& text) const;
    /// Those characters, of all text so far.
    const std::u32string& without_font() const { return without_font_; }

private:
    /// A line that Qt must shape each time. Its font and its direction are its paragraph's.
    struct ShapedText {
        QString text;
        QFont font;
        Qt::LayoutDirection direction = Qt::LeftToRight;
    };
    /// One line of a box's text after wrapping.
    struct Line {
        std::variant<PlainLine, ShapedText> letters;
        int size = 0;
        QRgb colour = 0;
        bool is_to_the_right = false;
    };
    void wrap(const Box& box, std::vector<Line>& lines) const;
    void wrap(const std::string& paragraph, const Text& style, const Box& box,
              std::vector<Line>& lines) const;
    Line line_of(const ShapedText& shaped, const Text& style) const;
    double width_of(const Line& line) const;
    /// `start` counts from `top`.
    void place(std::size_t page, double top, const QPointF& start, const Line& line);
    void decorate(Band::Look look, double height);
    void draw(QPainter& painter, const QPointF& start, const ShapedText& shaped) const;
    void turn();

    QPdfWriter& writer_;
    double width_;
    double height_;
    double y_ = 0;
    mutable std::u32string without_font_;
    std::vector<Band> heading_;
    mutable PlainShapes shapes_;
    PageContent content_;
};

}  // namespace calstation::report
