#pragma once

// The two texts by which a record says that it relied on a stored calibration. Both are part of the stored
// format, and nothing else writes or parses them.
//
//     among the standards of a measurement or a calibration    the calibration 'gain' of DMM-1 (run 1234abcd)
//     as the certificate of an instrument                      C-2030-17, run 1234abcd, run 5678cdef

#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// A stored calibration, as a run that loaded it names it.
struct CalibrationCitation {
    std::string name;
    std::string serial;
    std::string short_run_id;  ///< of the run that left it
};

std::string cite_calibration(const CalibrationCitation& citation);

/// Every citation that gives exactly this text. There is none if the standard is a role. There are several
/// only if the name or the serial number itself holds "' of "; the cited run then shows which is meant.
std::vector<CalibrationCitation> parse_calibration_citation(std::string_view standard);

/// The parts of an instrument's certificate, as a record has it.
struct InstrumentCertificate {
    std::string number;                      ///< what the fixture gave; may be empty
    std::vector<std::string> short_run_ids;  ///< of the runs that calibrated the instrument
};

/// "run 1234abcd".
std::string cite_run(const std::string& run_id);
/// Adds a run that calibrated the instrument, unless the certificate names that run already.
void add_run_to_certificate(std::string& certificate, const std::string& run_id);
InstrumentCertificate parse_certificate(std::string_view certificate);

}  // namespace calstation
