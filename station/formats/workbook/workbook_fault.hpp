#pragma once

#include <string>
#include <string_view>

#include "station/core/error.hpp"

namespace calstation {

/// Why a workbook cannot be read. `read_sheet` adds the file's name and what to do.
class WorkbookFault : public Error {
public:
    explicit WorkbookFault(const std::string& reason) : Error(Cause::input, reason) {}
};

[[noreturn]] void refuse_damaged_workbook(std::string_view detail);
[[noreturn]] void refuse_locked_workbook();
/// `what` is the subject of a sentence.
[[noreturn]] void refuse_large_workbook(std::string_view what, std::size_t most_bytes);
/// Bounds the memory for one of a workbook's lists, such as its styles.
void limit_workbook_list(std::size_t count, std::size_t most, std::string_view plural);

}  // namespace calstation
