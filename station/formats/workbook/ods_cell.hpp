#pragma once

#include "station/formats/workbook/cell_text.hpp"
#include "station/formats/workbook/xml_events.hpp"

namespace calstation {

/// One cell of an .ods sheet: its value from its attributes, and its text from the events within it.
class OdsCell {
public:
    explicit OdsCell(const XmlAttributes& attributes);

    /// As in `XmlHandler`.
    bool open(std::string_view name, const XmlAttributes& attributes);
    void close() { --depth_; }
    void text(std::string_view piece);
    bool has_open_element() const { return depth_ > 0; }

    /// Whether `spell` needs the format.
    bool is_date_or_time() const { return type_ == Type::date_or_time; }
    SheetCell spell(CellFormat format) const;

private:
    /// What its value-type means for reading it.
    enum class Type { none, text, number, percent, date_or_time, boolean, error };

    bool shows_error() const;
    std::string_view shown_unit() const;

    Type type_ = Type::none;
    std::string value_;
    std::string shown_;
    std::size_t depth_ = 0;
    bool has_formula_;
    bool has_paragraph_ = false;
};

}  // namespace calstation
