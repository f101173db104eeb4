#include "reports/graphics/fonts.hpp"

#include <fmt/format.h>

#include <QGlyphRun>
#include <QRawFont>
#include <QTextLayout>
#include <algorithm>
#include <vector>

#include "station/core/text.hpp"
#include "station/core/unicode_text.hpp"

namespace calstation::report {
namespace {

bool has_script(const QString& text, QChar::Script script) {
    return std::ranges::any_of(text, [script](QChar each) { return each.script() == script; });
}

/// Chinese characters alone do not tell the language, and get the forms of Simplified Chinese.
QString east_asian_family(const QString& text) {
    if (has_script(text, QChar::Script_Hiragana) || has_script(text, QChar::Script_Katakana))
        return "Noto Sans CJK JP";
    return has_script(text, QChar::Script_Hangul) ? "Noto Sans CJK KR" : "Noto Sans CJK SC";
}

/// DejaVu lacks some letters of Urdu and other languages, and letters of two fonts do not join.
bool needs_arabic_font(const QString& text) {
    if (!has_script(text, QChar::Script_Arabic)) return false;
    const auto usual = QRawFont::fromFont(QFont("DejaVu Sans"));
    return std::ranges::any_of(text, [&](QChar each) {
        return each.script() == QChar::Script_Arabic && !usual.supportsCharacter(each);
    });
}

/// Glyph 0 of every font is the box that stands for a character which it lacks.
bool is_shown_with_box(const QString& text) {
    QTextLayout layout(text, font_for(text, 12));
    layout.beginLayout();
    layout.createLine();
    layout.endLayout();
    return std::ranges::any_of(layout.glyphRuns(),
                               [](const QGlyphRun& run) { return run.glyphIndexes().contains(0U); });
}

std::string code_of(char32_t character) {
    return fmt::format("U+{:04X}", static_cast<std::uint32_t>(character));
}

}  // namespace

QFont font_for(const QString& text, int pixels, bool bold) {
    QFont font;
    // The fonts of other scripts are left to fontconfig.
    font.setFamilies({"DejaVu Sans", east_asian_family(text)});
    if (needs_arabic_font(text)) font.setFamilies({"Noto Sans Arabic", "DejaVu Sans"});
    font.setPixelSize(pixels);
    font.setBold(bold);
    // No ligatures, or a digest or a serial number with "ff" could not be copied.
    font.setLetterSpacing(QFont::AbsoluteSpacing, 1.0 / 64);
    font.setHintingPreference(QFont::PreferNoHinting);
    return font;
}

QString without_controls(const std::string& text) {
    return QString::fromStdString(with_controls_spelled_out(text));
}

bool is_in_simple_scripts(const QString& text) {
    return std::ranges::all_of(text, [](QChar each) {
        const auto script = each.script();
        return script == QChar::Script_Common || script == QChar::Script_Latin ||
               script == QChar::Script_Greek || script == QChar::Script_Cyrillic;
    });
}

bool has_right_to_left(const QString& text) {
    return std::ranges::any_of(
        text, [](QChar each) { return each.direction() == QChar::DirR || each.direction() == QChar::DirAL; });
}

std::u32string characters_without_font(const QString& text) {
    std::u32string missing;
    const bool is_latin = std::ranges::all_of(text, [](QChar each) { return each.unicode() < 0x180; });
    if (is_latin || !is_shown_with_box(text)) return missing;
    auto characters = text.toStdU32String();
    std::ranges::sort(characters);
    characters.erase(std::unique(characters.begin(), characters.end()), characters.end());
    for (const char32_t each : characters) {
        if (is_shown_with_box(QString::fromUcs4(&each, 1))) missing += each;
    }
    return missing;
}

QString with_codes_for_missing(QString text, std::u32string& missing) {
    for (const char32_t each : characters_without_font(text)) {
        text.replace(QString::fromUcs4(&each, 1), QString::fromStdString(fmt::format("[{}]", code_of(each))));
        if (missing.find(each) == std::u32string::npos) missing += each;
    }
    return text;
}

std::string missing_font_message(const std::u32string& characters) {
    constexpr std::size_t most_named = 8;
    std::vector<std::string> codes;
    for (const char32_t each : characters.substr(0, most_named)) codes.push_back(code_of(each));
    if (characters.size() > most_named)
        codes.push_back(fmt::format("and {} more", characters.size() - most_named));
    return fmt::format("no installed font has {}; fonts-noto-core and fonts-noto-cjk have most scripts",
                       join(codes));
}

}  // namespace calstation::report
