#include "station/formats/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <memory>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

std::string to_utf8(std::string_view bytes, const char* encoding, const std::string& name) {
    auto* const opened = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
        fail(Cause::input, "{}: this system cannot read {}", name, encoding);
    const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
    std::string text(3 * bytes.size(), '\0');
    char* from = const_cast<char*>(bytes.data());
    char* to = text.data();
    std::size_t from_left = bytes.size();
    std::size_t to_left = text.size();
    iconv(converter.get(), &from, &from_left, &to, &to_left);
    if (from_left != 0) {
        fail(Cause::input, "{}: byte {} is not {} text; save the file as UTF-8", name,
             bytes.size() - from_left, encoding);
    }
    text.resize(text.size() - to_left);
    return text;
}

/// UTF-16 shows by its mark, or else by the zero in every other byte of plain letters.
const char* utf16_order(std::string_view bytes) {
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
    return 2 * high > pairs ? "UTF-16BE" : nullptr;
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
        fail(Cause::input, "{} is a workbook or an archive; open it and save the sheet as CSV", name);
    }
    std::string text;
    if (const char* order = utf16_order(bytes)) {
        text = to_utf8(bytes, order, name);
    } else if (text = valid_utf8(bytes); text != bytes && text.find('\0') == std::string::npos) {
        text = to_utf8(bytes, "WINDOWS-1252", name);
    }
    while (text.starts_with("\uFEFF")) text.erase(0, 3);
    if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS

    std::size_t kept = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '\0') {
            const auto line = std::count(text.begin(), text.begin() + static_cast<long>(kept), '\n') + 1;
            fail(Cause::input, "{}:{}: there is a zero byte, so the file is damaged or is not text", name,
                 line);
        }
        if (text[i] == '\r' && text[i + 1] == '\n') continue;
        text[kept++] = text[i] == '\r' ? '\n' : text[i];
    }
    text.resize(kept);
    return text;
}

std::string read_text(const std::filesystem::path& path) {
    return decode_text(read_file(path), path.string());
}

}  // namespace calstation
