#include "station/formats/text_decoder.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <map>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

constexpr std::size_t decoded_piece = std::size_t{1} << 18;

/// UTF-16 shows by its mark, or else by the zero in every other byte of plain letters.
std::string utf16_order(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
    const auto pairs = std::min<std::size_t>(bytes.size() / 2, 200);
    std::size_t low = 0;
    std::size_t high = 0;
    for (std::size_t i = 0; i < pairs; ++i) {
        low += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0 ? 1 : 0;
        high += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0 ? 1 : 0;
    }
    if (2 * low > pairs) return "UTF-16LE";
    return 2 * high > pairs ? "UTF-16BE" : "";
}

/// Windows writes more letters in Shift-JIS than the standard has, so its own table is used.
std::string iconv_name(const std::string& encoding) {
    static const std::map<std::string, std::string> others = {
        {"SHIFT-JIS", "CP932"}, {"SHIFT_JIS", "CP932"}, {"SHIFTJIS", "CP932"},    {"SJIS", "CP932"},
        {"GB2312", "GBK"},      {"ANSI", "CP1252"},     {"LATIN-1", "ISO-8859-1"}};
    const auto name = upper(encoding);
    if (others.contains(name)) return others.at(name);
    return name.find_first_not_of("0123456789") == std::string::npos ? "CP" + name : name;
}

std::shared_ptr<void> open_converter(const std::string& encoding) {
    // iconv takes what follows a slash for an order, such as to drop what it cannot read.
    const bool is_name = encoding.find('/') == std::string::npos;
    auto* const opened = is_name ? iconv_open("UTF-8", iconv_name(encoding).c_str()) : nullptr;
    if (!is_name || reinterpret_cast<std::intptr_t>(opened) == -1)
        fail(Cause::input, "there is no encoding '{}'; give one such as windows-1250, shift-jis or gbk",
             encoding);
    return {opened, iconv_close};
}

/// Appends as much as can be converted, and leaves the rest in `bytes`. False at a byte that is wrong.
bool convert_bytes(void* converter, std::string_view& bytes, std::string& text) {
    const auto before = text.size();
    text.resize(before + 12 * bytes.size());
    char* from = const_cast<char*>(bytes.data());
    char* to = text.data() + before;
    std::size_t from_left = bytes.size();
    std::size_t to_left = text.size() - before;
    const bool is_wrong =
        iconv(converter, &from, &from_left, &to, &to_left) == static_cast<std::size_t>(-1) && errno != EINVAL;
    text.resize(text.size() - to_left);
    bytes.remove_prefix(bytes.size() - from_left);
    return !is_wrong;
}

bool is_high_byte(char byte) {
    return static_cast<unsigned char>(byte) >= 0x80;
}

/// In groups of a fixed size, which the compiler can test at once.
template <typename Test>
std::size_t count_bytes(std::string_view bytes, const Test& test) {
    constexpr std::size_t group = 64;
    std::size_t count = 0;
    for (; bytes.size() >= group; bytes.remove_prefix(group)) {
        const char* const first = bytes.data();
        unsigned char in_group = 0;
        for (std::size_t i = 0; i < group; ++i)
            in_group = static_cast<unsigned char>(in_group + (test(first[i]) ? 1 : 0));
        count += in_group;
    }
    return count + static_cast<std::size_t>(std::ranges::count_if(bytes, test));
}

/// Of the UTF-8 letter that this byte would begin.
std::size_t utf8_length(char first) {
    const auto byte = static_cast<unsigned char>(first);
    if (byte >= 0xF0) return 4;
    return byte >= 0xE0 ? 3 : 2;
}

}  // namespace

bool is_utf16(std::string_view bytes) {
    return !utf16_order(bytes).empty();
}

TextDecoder::TextDecoder(Bytes bytes, const std::string& encoding) : bytes_(std::move(bytes)) {
    if (!encoding.empty()) converter_ = open_converter(encoding);
    const auto beginning = bytes_.read(0, 400);
    encoding_ = beginning.starts_with("\uFEFF") ? "" : encoding;
    if (is_utf16(beginning)) encoding_ = utf16_order(beginning);
    if (encoding_ != encoding && !encoding_.empty()) converter_ = open_converter(encoding_);
}

bool TextDecoder::append_next(std::string& text) {
    if (at_ == bytes_.size()) return false;
    auto bytes = bytes_.view(at_, decoded_piece);
    const bool is_first = at_ == 0;
    const bool is_last = at_ + bytes.size() == bytes_.size();
    std::string converted;
    std::string_view piece = bytes;
    if (encoding_.empty() && count_bytes(bytes, [](char byte) { return is_high_byte(byte); }) == 0) {
        at_ += bytes.size();
    } else {
        at_ += encoding_.empty() ? mend_utf8(bytes, is_last, converted) : convert(bytes, is_last, converted);
        piece = converted;
    }
    while (is_first && piece.starts_with("\uFEFF")) piece.remove_prefix(3);
    if (is_last && piece.ends_with('\x1A')) piece.remove_suffix(1);  // the end-of-file mark of DOS
    if (const auto zero = piece.find('\0'); zero != std::string_view::npos)
        fail(Cause::input, "{}:{}: there is a zero byte, so the file is damaged or is not text",
             bytes_.name(), line_after(piece.substr(0, zero)));
    append_with_line_feeds(piece, text);
    return true;
}

std::string TextDecoder::whole() {
    std::string text;
    while (append_next(text)) continue;
    return text;
}

std::size_t TextDecoder::convert(std::string_view bytes, bool is_last, std::string& piece) {
    auto rest = bytes;
    if (!convert_bytes(converter_.get(), rest, piece) || (is_last && !rest.empty()))
        fail(Cause::input, "{}:{}: byte {} is not {} text; save the file as UTF-8", bytes_.name(),
             line_after(piece), at_ + bytes.size() - rest.size(), encoding_);
    return bytes.size() - rest.size();
}

std::size_t TextDecoder::mend_utf8(std::string_view bytes, bool is_last, std::string& piece) {
    if (!converter_ || first_stray_line_ == 0) converter_ = open_converter("WINDOWS-1252");
    std::size_t at = 0;
    while (at < bytes.size()) {
        if (!is_high_byte(bytes[at])) {
            piece += bytes[at++];
            continue;
        }
        const auto letter = bytes.substr(at, utf8_length(bytes[at]));
        if (letter.size() < utf8_length(bytes[at]) && !is_last) break;
        if (valid_utf8(letter) == letter) {
            has_utf8_letters_ = true;
            piece += letter;
            at += letter.size();
            continue;
        }
        if (first_stray_line_ == 0) first_stray_line_ = line_after(piece);
        if (at > 0 && is_high_byte(bytes[at - 1])) ++stray_pairs_;
        auto stray = bytes.substr(at++, 1);
        if (!convert_bytes(converter_.get(), stray, piece))
            fail(Cause::input,
                 "{}:{}: the text is neither UTF-8 nor Windows-1252; save it as UTF-8, or for a table name "
                 "its encoding, as in --encoding shift-jis",
                 bytes_.name(), line_after(piece));
    }
    return at;
}

void TextDecoder::append_with_line_feeds(std::string_view piece, std::string& text) {
    if (piece.empty()) return;
    const auto before = text.size();
    const bool ends_with_return = piece.ends_with('\r');
    if (ended_with_return_ && piece.starts_with('\n')) piece.remove_prefix(1);
    for (auto end = piece.find('\r'); end != std::string_view::npos; end = piece.find('\r')) {
        text.append(piece.substr(0, end)) += '\n';
        piece.remove_prefix(end + (piece.substr(end).starts_with("\r\n") ? 2 : 1));
    }
    text += piece;
    ended_with_return_ = ends_with_return;
    lines_ += count_bytes(std::string_view(text).substr(before), [](char byte) { return byte == '\n'; });
}

std::size_t TextDecoder::line_after(std::string_view piece) const {
    auto line = lines_ + 1;
    bool follows_return = ended_with_return_;
    for (const char letter : piece) {
        if (letter == '\r' || (letter == '\n' && !follows_return)) ++line;
        follows_return = letter == '\r';
    }
    return line;
}

double TextDecoder::progress() const {
    return static_cast<double>(at_) / static_cast<double>(std::max<std::size_t>(1, bytes_.size()));
}

std::string TextDecoder::encoding() const {
    if (!encoding_.empty()) return encoding_;
    return first_stray_line_ != 0 && !has_utf8_letters_ ? "Windows-1252" : "UTF-8";
}

std::string TextDecoder::doubt() const {
    if (first_stray_line_ == 0) return "";
    // Western words seldom have two accented letters in a row, and those of other scripts have little else.
    if (stray_pairs_ >= 2)
        return fmt::format(
            "Line {} is not UTF-8 and was read as Windows-1252, but looks like another script. If names are "
            "garbled, give --encoding, such as windows-1251, shift-jis or gbk.",
            first_stray_line_);
    if (!has_utf8_letters_) return "";
    return fmt::format(
        "Line {} has a byte that is not UTF-8, which was read as Windows-1252. If the whole file is in "
        "another encoding, give --encoding.",
        first_stray_line_);
}

}  // namespace calstation
