#include "station/formats/workbook/ods_styles.hpp"

#include "station/formats/workbook/workbook.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/zip_archive.hpp"

namespace calstation {

OdsStyles::OdsStyles(const ZipArchive& archive) {
    if (archive.has("styles.xml")) read_xml_part(archive, "styles.xml", *this);
    is_at_body_ = false;
    read_xml_part(archive, "content.xml", *this);
}

CellFormat OdsStyles::format_of(std::string_view style) const {
    // Bounded, since parents could form a ring.
    constexpr int most_ancestors = 16;
    for (int ancestor = 0; ancestor < most_ancestors; ++ancestor) {
        const auto found = cell_styles_.find(style);
        if (found == cell_styles_.end()) break;
        if (!found->second.format.empty()) {
            const auto format = formats_.find(found->second.format);
            return format != formats_.end() ? format->second : CellFormat::plain;
        }
        style = found->second.parent;
    }
    return CellFormat::plain;
}

bool OdsStyles::open(std::string_view name, const XmlAttributes& attributes) {
    limit_workbook_list(cell_styles_.size() + formats_.size() + hiding_.size(), Workbook::most_styles,
                        "styles");
    if (name == "style" || name == "date-style" || name == "time-style") {
        current_ = attributes.get("name");
        if (name == "date-style") {
            formats_[current_] = CellFormat::date;
        } else if (name == "time-style") {
            formats_[current_] =
                attributes.has("truncate-on-overflow", "false") ? CellFormat::duration : CellFormat::time;
        } else if (attributes.has("family", "table-cell")) {
            cell_styles_[current_] = {std::string(attributes.get("data-style-name")),
                                      std::string(attributes.get("parent-style-name"))};
        }
        return true;
    }
    if (name == "hours" || name == "minutes" || name == "seconds") {
        auto& format = formats_[current_];
        if (format == CellFormat::date) format = CellFormat::date_time;
    }
    if (name == "table-properties" && attributes.has("display", "false")) hiding_.insert(current_);
    if (name == "body") is_at_body_ = true;
    return name == "document-styles" || name == "document-content" || name == "styles" ||
           name == "automatic-styles";
}

}  // namespace calstation
