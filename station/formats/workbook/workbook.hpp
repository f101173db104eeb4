#pragma once

#include <memory>
#include <string>
#include <vector>

namespace calstation {

class SheetBuilder;
class ZipArchive;

/// A sheet as the tabs of its workbook list it.
struct SheetTab {
    std::string name;
    bool is_hidden = false;
    bool has_cells = true;  ///< a chart sheet has none
};

/// What the two kinds of workbook have in common. A sheet is given by its place among the tabs.
class Workbook {
public:
    static constexpr std::size_t most_sheets = 10'000;
    static constexpr std::size_t most_styles = 1'000'000;
    static constexpr std::size_t most_merged = 1'000'000;

    virtual ~Workbook() = default;

    virtual const std::vector<SheetTab>& tabs() const = 0;
    virtual bool has_number(std::size_t sheet) = 0;
    virtual void read(std::size_t sheet, SheetBuilder& builder) = 0;
};

/// Null if the archive is of another kind. The archive must outlive the workbook.
std::unique_ptr<Workbook> open_xlsx(const ZipArchive& archive, std::size_t most_bytes);
std::unique_ptr<Workbook> open_ods(const ZipArchive& archive);

}  // namespace calstation
