#pragma once

// Makes the label of a run that has passed. For a stored run, see station/app/labelling.hpp.

#include <optional>
#include <string>
#include <vector>

#include "reports/labels/layout.hpp"
#include "reports/laboratory.hpp"
#include "station/core/modules.hpp"

namespace calstation::label {

/// The language in which a label is written. Its name is also its file's ending.
enum class Format { zpl, pdf };
std::string_view to_string(Format format);
std::optional<Format> format_named(std::string_view name);

/// A finished label.
struct Label {
    std::string bytes;               ///< with all its copies
    std::vector<std::string> lines;  ///< the text on it
    std::string content;             ///< of its symbol
};

/// Why this record may never have a label, as the end of a sentence about its run; empty if it may.
std::string reason_for_no_label(const Record& record);

/// Starts Qt's fonts. The main thread must have called this before another makes a label.
inline ModuleFunction<void()> prepare{"label_drawing"};

/// Refuses, with `Cause::input`, a record that may have no label, and text or a symbol that cannot be
/// printed. Trying again does not help then, unless a font has been installed. Any thread may call it.
inline ModuleFunction<Label(const Record& record, const Layout& layout, Format format,
                            const report::Laboratory& laboratory)>
    make{"label_drawing"};

}  // namespace calstation::label
