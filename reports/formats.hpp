#pragma once

#include "station/core/record.hpp"

namespace calstation::report {

struct Format {
    std::string name;
    std::string extension;
    std::string (*write)(const Record& record);
    bool needs_transcript = false;
};

const std::vector<Format>& formats();

}  // namespace calstation::report
