#pragma once

#include <functional>
#include <string_view>

namespace calstation {

/// Is told often how far a long task has come, from 0 to 1. It may be empty, and it may throw to stop the
/// task.
using FileProgress = std::function<void(std::string_view task, double share)>;

inline void report_progress(const FileProgress& progress, std::string_view task, std::size_t done,
                            std::size_t all) {
    if (progress) progress(task, static_cast<double>(done) / static_cast<double>(all));
}

}  // namespace calstation
