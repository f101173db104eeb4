#pragma once

#include <deque>
#include <mutex>
#include <optional>
#include <string>

#include "station/core/prompt.hpp"

namespace calstation::console {

/// The rows that the operator wants measured again, and the rule for holding at the end of their table. The
/// window and the run's thread share it.
class PointRepeats {
public:
    static constexpr const char* prompt_id = "points.repeat";
    static constexpr const char* go_on = "go on";

    // Called by the window.

    /// Returns false if that table has ended.
    bool request(int table, const std::string& row);
    /// Ends the hold, once the rows that were requested have been repeated.
    void release();

    // Called on the run's thread.

    /// Returns the new table's number.
    int open_table();
    void close_table();
    void note_typed_reading();
    /// A row to repeat, or `go_on`; nothing while the table is held for the operator.
    std::optional<std::string> answer(const Prompt& offer);

private:
    std::mutex mutex_;
    int table_ = 0;
    bool is_open_ = false;
    bool has_typed_reading_ = false;
    bool is_released_ = false;
    std::deque<std::string> requested_;
};

/// How many rows have failed, as the offer of a repeat says.
std::size_t failed_rows(const Prompt& offer);

}  // namespace calstation::console
