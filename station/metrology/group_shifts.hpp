#pragma once

// Finds the socket, station or lot that reads differently from the others, or drifts away from them.

#include <vector>

#include "station/metrology/proportions.hpp"

namespace calstation {

/// The count, mean and scatter of some values, in a form that can be merged without loss.
struct Moments {
    double count = 0;
    double mean = 0;
    double squares = 0;  ///< the sum of the squared distances from the mean

    void add(const Moments& more);
    /// The sample standard deviation; 0 for one value.
    double deviation() const;
    /// Student's 95 % interval of the mean. For one value it is that value.
    Bounds mean_interval() const;
};

/// The values of one group within one block. Groups are compared only within a block, such as a lot on one
/// day, so that what moves them all is blamed on none.
struct GroupCell {
    std::size_t group = 0;
    std::size_t block = 0;
    double time = 0;
    Moments values;
};

/// A group that stands out.
struct GroupShift {
    /// How it does.
    enum class Kind { differs, drifts };

    std::size_t group = 0;
    Kind kind = Kind::differs;
    double size = 0;   ///< its distance from the others, or by how much that changed from first to last
    double sigma = 0;  ///< of single values within a block
};

/// The plainest first, and at most five. A shift must be at least σ and at least `least_size`, and so sure
/// that chance gives one among all the groups once in a thousand times. Groups and blocks are numbered from
/// 0.
std::vector<GroupShift> find_group_shifts(const std::vector<GroupCell>& cells, double least_size);

}  // namespace calstation
