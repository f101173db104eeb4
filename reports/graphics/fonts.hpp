#pragma once

// The fonts of documents and labels, and text that they can show.

#include <QFont>
#include <QString>
#include <string>

namespace calstation::report {

/// A font that is `pixels` high, with those to fall back on for other scripts. `text` decides between the
/// Chinese, Japanese and Korean forms of a character that they share.
QFont font_for(const QString& text, int pixels, bool bold = false);

/// Spells out control characters, and those that would reverse the text around them.
QString without_controls(const std::string& text);

/// Whether it has only Latin, Greek and Cyrillic letters, and signs that they share.
bool is_in_simple_scripts(const QString& text);
bool has_right_to_left(const QString& text);

/// The characters that no installed font has, each once.
std::u32string characters_without_font(const QString& text);
/// Puts its code, as in [U+13000], in place of each such character, and adds the character to `missing`.
QString with_codes_for_missing(QString text, std::u32string& missing);
/// "no installed font has U+13000 or U+13001", and what to do about it.
std::string missing_font_message(const std::u32string& characters);

}  // namespace calstation::report
