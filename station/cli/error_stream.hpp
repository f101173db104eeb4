#pragma once

// Standard error, written so that it cannot hold up a run. Ctrl-S, a stalled ssh or a pager makes a write
// block for as long as it likes, so a thread of its own does the writing.

#include <string>

namespace calstation::cli {

/// Never waits. While the terminal takes nothing, a megabyte is kept for it, and the rest is dropped.
void write_error(std::string bytes);
/// Whether all has been written, so that a line that is only redrawn is worth sending.
bool is_error_stream_idle();

/// Waits until all has been written, or the terminal has taken nothing for two seconds. Never call it while
/// the bench is live.
void flush_errors();

}  // namespace calstation::cli
