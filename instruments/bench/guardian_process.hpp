#pragma once

namespace calstation {

/// Whether the program was started under this name by `Guardian`.
bool is_guardian_name(const char* name);

/// All that the guardian's process does: it watches the station, and makes the bench safe if it must.
[[noreturn]] void be_guardian();

}  // namespace calstation
