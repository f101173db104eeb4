#pragma once

#include <string>
#include <vector>

namespace calstation {

/// What a reader of a table knows of it beforehand.
struct TablePurpose {
    std::string heading;  ///< a name that the header should hold, if one is known
    /// Every row below the header counts, whatever it holds, as in a table of limits.
    bool takes_every_row = false;
    /// A row that a column of text labels "Mean" or the like is data too.
    bool keeps_labelled_summaries = false;
    std::vector<std::string> other_headings;  ///< that mean the same as `heading`, as words with _ between
};

}  // namespace calstation
