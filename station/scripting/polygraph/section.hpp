#pragma once

// The heading under which the manual's reference lists the functions of this folder.

namespace calstation::lua::section {

constexpr const char* polygraph = "Polygraph";

}  // namespace calstation::lua::section
