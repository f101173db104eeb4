#pragma once

#include "reports/laboratory.hpp"
#include "station/core/record.hpp"

namespace calstation::report {

struct Format {
    std::string name;
    std::string extension;
    std::string (*write)(const Record& record, const Laboratory& laboratory);
    bool needs_transcript = false;
};

const std::vector<Format>& formats();

}  // namespace calstation::report
