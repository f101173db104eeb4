#include "reports/graphics/plain_shapes.hpp"

#include <QFontMetricsF>
#include <QGlyphRun>
#include <QTextLayout>
#include <algorithm>

#include "reports/graphics/fonts.hpp"

namespace calstation::report {
namespace {

/// It is printed as it is, and its neighbours neither change its form nor its place in the line.
bool is_plain_character(QChar each) {
    if (each == ' ') return true;
    const auto direction = each.direction();
    const bool goes_leftwards =
        direction == QChar::DirR || direction == QChar::DirAL || direction == QChar::DirAN;
    return !goes_leftwards && each != QChar::ReplacementCharacter &&
           (each.isLetterOrNumber() || each.isPunct() || each.isSymbol() ||
            each.category() == QChar::Separator_Space);
}

/// Where the bold file is missing, Qt thickens the regular one as it draws.
bool is_plain_font(const QRawFont& font, bool is_bold) {
    return font.familyName() == plain_family && font.styleName() == (is_bold ? "Bold" : "Book");
}

std::size_t utf8_size_of(char16_t character) {
    if (character < 0x80) return 1;
    return character < 0x800 ? 2 : 3;
}

}  // namespace

const PlainShape* PlainShapes::find(std::string_view text, int size, bool is_bold) {
    key_.assign(text);
    for (char& each : key_) each = each >= '0' && each <= '9' ? '0' : each;
    key_ += static_cast<char>(size);
    key_ += is_bold ? 'b' : 'r';
    auto found = shapes_.find(key_);
    if (found == shapes_.end())
        found = shapes_.emplace(key_, shape(key_.substr(0, text.size()), size, is_bold)).first;
    const auto& known = found->second;
    return known ? &*known : nullptr;
}

std::optional<PlainShape> PlainShapes::shape(const std::string& pattern, int size, bool is_bold) {
    // No line holds more, and Qt splits a longer text as it shapes it.
    constexpr std::size_t longest = 1000;
    if (pattern.empty() || pattern.size() > longest) return {};
    const auto text = QString::fromStdString(pattern);
    if (!is_in_simple_scripts(text) || !std::ranges::all_of(text, is_plain_character) ||
        text.toStdString() != pattern)
        return {};
    const auto font = font_for(text, size, is_bold);
    QTextLayout layout(text, font, &device_);
    layout.setCacheEnabled(true);
    layout.beginLayout();
    layout.createLine();
    layout.endLayout();
    const auto runs = layout.glyphRuns();
    if (runs.size() != 1 || !is_plain_font(runs[0].rawFont(), is_bold)) return {};
    const auto glyphs = runs[0].glyphIndexes();
    const auto places = runs[0].positions();
    if (glyphs.contains(0U) || glyphs != runs[0].rawFont().glyphIndexesForString(text)) return {};
    if (std::ranges::any_of(places, [&](const QPointF& each) { return each.y() != places[0].y(); }))
        return {};

    auto& face = faces_[is_bold ? 1 : 0];
    face.font = runs[0].rawFont();
    PlainShape made{.width = QFontMetricsF(font, &device_).horizontalAdvance(text),
                    .size = size,
                    .is_bold = is_bold,
                    .is_trimmed = !text.front().isSpace() && !text.back().isSpace()};
    made.letters.reserve(static_cast<std::size_t>(text.size()));
    std::size_t byte = 0;
    for (qsizetype i = 0; i < text.size(); byte += utf8_size_of(text[i++].unicode())) {
        made.letters.push_back({text[i].unicode(), byte, places[i].x() - (i > 0 ? places[i - 1].x() : 0)});
        face.characters.insert(text[i].unicode());
    }
    if (text.contains('0')) face.characters.insert({u'1', u'2', u'3', u'4', u'5', u'6', u'7', u'8', u'9'});
    return made;
}

}  // namespace calstation::report
