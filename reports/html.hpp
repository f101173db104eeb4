#pragma once

// Writes a document as HTML.

#include "reports/document.hpp"

namespace calstation::report {

/// Where HTML is read. Only a served page has links, and a narrow drawing of each chart for a phone.
enum class Medium { file, served };

/// One page that needs no other file and runs no script.
std::string to_html(const Document& document);

/// The blocks alone, for a page that has a frame of its own. Any thread may call it once `start_graphics` has
/// been called on the main one; a `Figure` then waits for the `GraphicsQueue`.
std::string blocks_html(const Blocks& blocks, Medium medium);
/// The CSS for all blocks, to go in a <style> element.
std::string style_sheet();

/// Whether the address stays in the folder of its page: it has no scheme, no host and no path from the root.
bool is_relative_link(std::string_view address);

/// Text for HTML or XML, in an element or an attribute.
std::string escaped(std::string_view text);

}  // namespace calstation::report
