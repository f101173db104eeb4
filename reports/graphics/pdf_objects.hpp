#pragma once

// Takes apart a PDF that Qt has written, and puts it together again.

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace calstation::report {

/// The objects of a file with one plain table of cross-references, which is what Qt writes.
struct PdfObjects {
    std::string head;
    std::map<int, std::string> by_number;  ///< each from "N 0 obj" to its end
    std::string trailer;                   ///< up to the offset of the table
};

PdfObjects objects_in(const std::string& pdf);
std::string file_of(const PdfObjects& objects);

/// The numbers of a page's objects.
struct PdfPage {
    int content = 0;
    int resources = 0;
};
/// In their order.
std::vector<PdfPage> pages_in(const PdfObjects& objects);

/// Expanded.
std::string stream_of(const std::string& object);
/// `entries` go into its dictionary, and end with a space.
std::string stream_object(int number, std::string_view content, std::string_view entries = "");

}  // namespace calstation::report
