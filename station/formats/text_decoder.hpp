#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "station/formats/streams/bytes.hpp"

namespace calstation {

/// Turns bytes into UTF-8 with LF line ends, a piece at a time.
class TextDecoder {
public:
    /// A byte-order mark wins over `encoding`. With neither, the text is UTF-16 if it looks so, and else
    /// UTF-8, in which any stray byte is read as Windows-1252.
    TextDecoder(Bytes bytes, const std::string& encoding);

    /// Appends the next piece to `text`. False at the end.
    bool append_next(std::string& text);
    /// All that is left.
    std::string whole();

    /// The share of the bytes that has been read.
    double progress() const;
    /// The encoding of what has been read so far.
    std::string encoding() const;
    /// A sentence if another encoding is likely; else empty.
    std::string doubt() const;

private:
    /// Each gives how many of the bytes it has used; the rest begin a letter that the next piece ends.
    std::size_t convert(std::string_view bytes, bool is_last, std::string& piece);
    std::size_t mend_utf8(std::string_view bytes, bool is_last, std::string& piece);
    void append_with_line_feeds(std::string_view piece, std::string& text);
    /// The line on which this beginning of a piece ends.
    std::size_t line_after(std::string_view piece) const;

    Bytes bytes_;
    std::string encoding_;  ///< empty unless a mark or the user has named it
    std::shared_ptr<void> converter_;
    std::size_t at_ = 0;
    std::size_t lines_ = 0;
    bool ended_with_return_ = false;
    bool has_utf8_letters_ = false;
    std::size_t first_stray_line_ = 0;
    std::size_t stray_pairs_ = 0;
};

/// Whether the bytes begin as UTF-16 does, which has zero bytes although it is text.
bool is_utf16(std::string_view bytes);

}  // namespace calstation
