#pragma once

// Adds a certificate to the register, as text at the end of a file, so that what people wrote there stays.

#include "station/formats/dcc_reader.hpp"
#include "station/standards/register.hpp"

namespace calstation {

/// A drift as the user gave it.
struct StatedDrift {
    std::optional<double> percent;
    std::string offset;  ///< with its unit, as "5 mK"
};

/// Describes the standard too, if it is new. Nothing is written unless the whole file can be read back.
/// Returns that file as it is now.
RegisterFile add_certificate(const Register& existing, const std::string& id,
                             const ImportedCertificate& certificate, const StatedDrift& drift);

}  // namespace calstation
