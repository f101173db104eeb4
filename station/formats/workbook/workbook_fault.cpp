#include "station/formats/workbook/workbook_fault.hpp"

#include "station/core/text.hpp"

namespace calstation {

void refuse_damaged_workbook(std::string_view detail) {
    constexpr std::size_t longest = 300;
    throw WorkbookFault(fmt::format("it is a damaged workbook ({})", printable(detail.substr(0, longest))));
}

void refuse_locked_workbook() {
    throw WorkbookFault("it is encrypted with a password");
}

void refuse_large_workbook(std::string_view what, std::size_t most_bytes) {
    constexpr std::size_t gibibyte = std::size_t{1} << 30;
    const auto limit = most_bytes % gibibyte == 0 ? fmt::format("{} GiB", most_bytes / gibibyte)
                                                  : counted(most_bytes, "byte");
    throw WorkbookFault(fmt::format("{} would pass the limit of {}", what, limit));
}

void limit_workbook_list(std::size_t count, std::size_t most, std::string_view plural) {
    if (count > most) throw WorkbookFault(fmt::format("it has more than {} {}", most, plural));
}

}  // namespace calstation
