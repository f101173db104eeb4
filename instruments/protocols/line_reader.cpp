#include "instruments/protocols/line_reader.hpp"

#include <charconv>
#include <utility>

#include "station/core/text.hpp"

namespace calstation {

bool LineReader::read_more(double deadline) {
    const double left = deadline - context_.clock().now();
    if (left < -1) return false;  // or an instrument that never stops talking would hold us for ever
    port_.ask_for_reply(left);
    const auto bytes = port_.read_before(deadline);
    pending_ += bytes;
    return !bytes.empty();
}

std::optional<std::string> LineReader::next(double deadline) {
    for (std::size_t searched = 0;;) {
        const auto end = pending_.find_first_of("\r\n", searched);
        if (end != std::string::npos) {
            const std::string line(trim(std::string_view(pending_).substr(0, end)));
            pending_.erase(0, end + 1);
            searched = 0;
            if (!line.empty()) return line;
            continue;
        }
        searched = pending_.size();
        if (pending_.size() > longest_line) {
            pending_.clear();
            context_.fail(Cause::instrument, "a reply has passed {} bytes with no end of line", longest_line);
        }
        if (!read_more(deadline)) return {};
    }
}

bool LineReader::is_at_block(double deadline) {
    do {
        pending_.erase(0, pending_.find_first_not_of("\r\n "));
    } while (pending_.size() < 2 && read_more(deadline));
    return pending_.size() >= 2 && pending_[0] == '#' && pending_[1] >= '0' && pending_[1] <= '9';
}

bool LineReader::gather(std::size_t count, double patience) {
    while (pending_.size() < count) {
        if (!read_more(context_.clock().now() + patience)) return false;
    }
    return true;
}

std::optional<std::string> LineReader::block(double patience) {
    const auto digits = static_cast<std::size_t>(pending_.at(1) - '0');
    if (digits == 0) {
        pending_.clear();
        context_.fail(Cause::instrument,
                      "it sends a block of no stated length (#0), whose end cannot be told from its data");
    }
    if (!gather(2 + digits, patience)) return {};
    std::size_t size = 0;
    const char* const end = pending_.data() + 2 + digits;
    if (std::from_chars(pending_.data() + 2, end, size).ptr != end || size > longest_block) {
        context_.fail(Cause::instrument, "a block begins '{}', which is not a length of at most {} bytes",
                      printable(std::exchange(pending_, {}).substr(0, 2 + digits)), longest_block);
    }
    if (!gather(2 + digits + size, patience)) return {};
    auto bytes = pending_.substr(2 + digits, size);
    pending_.erase(0, 2 + digits + size);
    return bytes;
}

void LineReader::drain() {
    pending_.clear();
    for (std::size_t dropped = 0; dropped < longest_line;) {
        const auto count = port_.read_before(context_.clock().now()).size();
        if (count == 0) return;
        dropped += count;
    }
}

}  // namespace calstation
