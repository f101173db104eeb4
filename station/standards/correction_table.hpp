#pragma once

#include "station/formats/dcc_reader.hpp"
#include "station/formats/table/table_source.hpp"

namespace calstation {

/// The lines of a certificate, from a table in text or a workbook. Only `points` and `remarks` are filled.
ImportedCertificate read_correction_table(const TableSource& source, const TableOptions& options);

}  // namespace calstation
