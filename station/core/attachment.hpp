#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "station/core/measurement.hpp"
#include "station/core/recording.hpp"

namespace calstation {

struct Cell {
    Value value;
    std::optional<Verdict> verdict;
};

struct Table {
    std::vector<std::string> columns;
    std::vector<std::vector<Cell>> rows;
};

struct Trace {
    std::string name;            ///< neighbours of one name share a colour and a legend entry
    std::string style = "line";  ///< line, points, reference or limit
    std::vector<double> x;
    std::vector<double> y;
};

struct Panel {
    std::string y_label;
    std::vector<Trace> traces;
    bool log_y = false;
};

/// Panels stacked over one x axis.
struct Plot {
    std::string x_label;
    bool log_x = false;
    std::vector<Panel> panels;
};

struct Attachment {
    std::string name;
    std::string caption;
    std::variant<Recording, Table, Plot> content;
    bool shown = true;  ///< drawn in reports; otherwise only listed there
};

/// Roughly what it takes in memory.
std::size_t size_in_bytes(const Attachment& attachment);

}  // namespace calstation
