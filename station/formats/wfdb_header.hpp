#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// The .hea file of a PhysioNet (WFDB) record: which signals it has, and where and how they are stored.
struct WfdbHeader {
    /// One signal line: the file and format of the samples, and their scale.
    struct Signal {
        std::string file;
        long format = 0;
        long per_frame = 1;
        long skew = 0;
        long offset = 0;
        double gain = 200;
        double baseline = 0;
        std::string unit = "mV";
        std::optional<long> checksum;
        std::string name;
        std::string where;  ///< "file:line"
    };
    /// One part of a record that is made of other records.
    struct Segment {
        std::string record;
        long frames = 0;
    };

    /// `name` is for messages.
    WfdbHeader(std::string_view text, const std::string& name);

    std::string record;
    double rate = 250;
    long frames = 0;  ///< 0 if it is not known
    std::vector<Signal> signals;
    std::vector<Segment> segments;
};

}  // namespace calstation
