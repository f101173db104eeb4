#pragma once

// What a step can attach to its record besides measurements: recordings, tables and plots.

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "station/core/measurement.hpp"
#include "station/core/recording.hpp"

namespace calstation {

/// One value of a table, with its verdict if it was judged.
struct Cell {
    Value value;
    std::optional<Verdict> verdict;
};

/// Rows of cells under column titles.
struct Table {
    std::vector<std::string> columns;
    std::vector<std::vector<Cell>> rows;
};

/// One curve or set of points in a plot.
struct Trace {
    std::string name;            ///< traces of one name share a colour and a legend entry
    std::string style = "line";  ///< line, points, reference or limit
    std::vector<double> x;
    std::vector<double> y;
};

/// The traces of a plot that share one y axis.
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

/// A named recording, table or plot, kept with the attempt that made it.
struct Attachment {
    std::string name;
    std::string caption;
    std::variant<Recording, Table, Plot> content;
    bool shown = true;  ///< drawn in reports; otherwise only listed there
};

/// Roughly how much memory the attachment takes.
std::size_t size_in_bytes(const Attachment& attachment);

}  // namespace calstation
