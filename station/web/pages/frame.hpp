#pragma once

// The HTML around a page's blocks: the menu, the search, the filters and the foot.

#include <string>

#include "station/web/pages/page_content.hpp"

namespace calstation::web {

/// `now` is in seconds since 1970.
std::string framed_page(PageContent content, const PageQuery& query, double now);

/// A page that only says why there is no other. `root` leads from its address to the first page, as in "../".
/// It refreshes every `refresh` seconds, or with 0 never.
std::string framed_message(const std::string& title, const std::string& message, const std::string& root,
                           long refresh, double now);

/// The search box. On the list of runs it keeps the filters; elsewhere it looks through all runs.
std::string search_form(const PageQuery& query, const std::string& root);
/// The periods to choose from, the filters that are set, and the form that sets them.
std::string filter_bar(const PageQuery& query);
/// The CSS that the frame adds to that of the reports.
std::string_view frame_style();

}  // namespace calstation::web
