#pragma once

#include <span>
#include <string>
#include <vector>

#include "station/formats/tdms/object.hpp"

namespace calstation {

/// What turns a TDMS channel's stored values into scaled ones: polynomials, of which each feeds the next.
class TdmsScaling {
public:
    /// `owners` are the channel, then its group and the root if the file has them; the first that speaks of
    /// scaling decides. Refuses a scaling that it cannot apply. `file` is for messages.
    TdmsScaling(const std::vector<const TdmsObject*>& owners, const std::string& file);

    void apply(std::span<double> values) const;

private:
    std::vector<std::vector<double>> polynomials_;  ///< each with its constant first
};

}  // namespace calstation
