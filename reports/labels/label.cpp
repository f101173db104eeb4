#include "reports/labels/label.hpp"

#include <fmt/format.h>

#include "reports/document.hpp"

namespace calstation::label {

std::string_view to_string(Format format) {
    return format == Format::zpl ? "zpl" : "pdf";
}

std::optional<Format> format_named(std::string_view name) {
    for (const auto format : {Format::zpl, Format::pdf}) {
        if (to_string(format) == name) return format;
    }
    return {};
}

std::string reason_for_no_label(const Record& record) {
    if (!record.header.debugging.empty()) return fmt::format("it was run with {}", record.header.debugging);
    if (record.outcome.verdict != Verdict::pass)
        return fmt::format("its verdict is {}, and only a PASS has one",
                           report::verdict_word(record.outcome.verdict));
    const auto successor = report::Issue(record, {}).superseded_by;
    return successor.empty() ? "" : fmt::format("its certificate is superseded by {}", successor);
}

}  // namespace calstation::label
