#pragma once

#include <map>
#include <set>

#include "station/formats/workbook/cell_text.hpp"
#include "station/formats/workbook/xml_events.hpp"

namespace calstation {

/// What the styles of an .ods workbook say that its cells do not: which sheets are hidden, and how dates and
/// times are shown. It reads styles.xml, and then what comes before the body of content.xml.
class OdsStyles : public XmlHandler {
public:
    explicit OdsStyles(const ZipArchive& archive);

    bool hides_sheet(std::string_view style) const { return hiding_.contains(style); }
    /// Plain unless it shows a date or a time.
    CellFormat format_of(std::string_view style) const;

    bool open(std::string_view name, const XmlAttributes& attributes) final;
    bool is_done() const final { return is_at_body_; }

private:
    /// A style of cells, which names its format or inherits it.
    struct CellStyle {
        std::string format;
        std::string parent;
    };

    std::map<std::string, CellStyle, std::less<>> cell_styles_;
    std::map<std::string, CellFormat, std::less<>> formats_;
    std::set<std::string, std::less<>> hiding_;
    std::string current_;  ///< the name of the style or format that is being read
    bool is_at_body_ = false;
};

}  // namespace calstation
