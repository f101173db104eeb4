#pragma once

// The list of formats in which a stored run can be written.

#include "reports/laboratory.hpp"
#include "station/core/record.hpp"

namespace calstation::report {

struct Document;

/// One format: its name for --format, its file ending, and the function that gives the file's bytes.
struct Format {
    std::string name;
    std::string extension;
    std::string (*write)(const Record& record, const Laboratory& laboratory);
    bool needs_transcript = false;
    bool can_be_signed = false;
};

const std::vector<Format>& formats();

/// Whether the record's PDF and DCC are signed: it is approved, and the laboratory has a key today.
bool is_signed(const Record& record, const Laboratory& laboratory);

/// The format "pdf", for a caller that has made the run's report already.
std::string issued_pdf(const Document& document, const Record& record, const Laboratory& laboratory);

}  // namespace calstation::report
