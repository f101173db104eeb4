#include "station/formats/table/data_block.hpp"

#include <algorithm>
#include <span>

#include "station/formats/table/summary_labels.hpp"

namespace calstation {
namespace {

double weight_of(const std::vector<CellKind>& kinds) {
    double quantities = 0;
    double filled = 0;
    for (const auto kind : kinds) {
        if (is_quantity(kind)) quantities += kind == CellKind::number_with_unit ? 0.8 : 1;
        if (kind != CellKind::blank) ++filled;
    }
    return quantities == 0 ? 0 : quantities * quantities / filled;
}

void add_to_block(DataBlock& block, const std::vector<CellKind>& kinds) {
    block.kinds.resize(std::max(block.kinds.size(), kinds.size()), CellKind::blank);
    for (std::size_t column = 0; column < kinds.size(); ++column) {
        if (kinds[column] != CellKind::blank) block.kinds[column] = kinds[column];
    }
    block.narrowest = block.rows == 0 ? kinds.size() : std::min(block.narrowest, kinds.size());
    block.weight += weight_of(kinds);
    ++block.rows;
}

bool has_names_for(const std::vector<CellKind>& kinds, std::span<const CellKind> columns) {
    if (std::ranges::count(kinds, CellKind::number) + std::ranges::count(kinds, CellKind::stamp) > 0)
        return false;
    std::size_t wanted = 0;
    std::size_t named = 0;
    for (std::size_t column = 0; column < columns.size(); ++column) {
        if (!is_quantity(columns[column])) continue;
        ++wanted;
        // A heading such as "10 Hz" is a name above plain numbers.
        if (column < kinds.size() && kinds[column] != CellKind::blank && kinds[column] != columns[column])
            ++named;
    }
    const bool lacks_only_first = named + 1 == wanted && kinds[0] == CellKind::blank && named > 0;
    const auto filled = columns.size() - std::ranges::count(columns, CellKind::blank);
    return (2 * named > wanted || lacks_only_first) && 2 * kinds.size() > filled;
}

/// Whether what some rows have beyond the shortest begins with a text or a gap, and so is no further value.
bool has_notes_beside(const DataBlock& block) {
    return block.narrowest < block.kinds.size() && !is_quantity(block.kinds[block.narrowest]);
}

/// Settings are pairs of a name and a value, so a block that begins with a word needs headings to be
/// believed.
bool continues(const Head& head, const DataBlock& earlier, const DataBlock& later) {
    const auto last_quantity = [](const DataBlock& block) {
        return std::find_if(block.kinds.rbegin(), block.kinds.rend(), is_quantity).base() -
               block.kinds.begin();
    };
    if (last_quantity(earlier) != last_quantity(later) || !fits_block(earlier.kinds, later)) return false;
    const bool has_headings = earlier.first > 0 && is_row_of_names(head, earlier.first - 1, later);
    if (later.kinds[0] == CellKind::word)
        return has_headings && earlier.first + earlier.rows + 1 >= later.first;
    return has_headings || earlier.rows > 1;
}

}  // namespace

bool fits_block(const std::vector<CellKind>& kinds, const DataBlock& block) {
    for (std::size_t column = 0; column < std::min(kinds.size(), block.kinds.size()); ++column) {
        const auto usual = block.kinds[column];
        if (kinds[column] != usual && kinds[column] != CellKind::blank && usual != CellKind::blank)
            return false;
    }
    return true;
}

bool is_row_of_names(const Head& head, std::size_t row, const DataBlock& block) {
    // Notes and summaries beside some of the rows need no names.
    const auto& kinds = head.kinds(row);
    return has_names_for(kinds, block.kinds) ||
           (kinds.size() == block.narrowest && has_notes_beside(block) &&
            has_names_for(kinds, std::span(block.kinds).first(block.narrowest)));
}

std::vector<DataBlock> blocks_in(const Head& head) {
    std::vector<DataBlock> blocks;
    bool is_open = false;
    for (std::size_t row = 0; row < head.rows().size(); ++row) {
        const auto& kinds = head.kinds(row);
        const bool is_blank = std::ranges::count(kinds, CellKind::blank) == std::ssize(kinds);
        if (head.rows()[row].is_comment || is_blank) continue;
        const bool is_summary =
            is_open && has_summary_label(head.rows()[row]) && !fits_block(kinds, blocks.back());
        if (is_summary) continue;
        const bool fits = is_open && fits_block(kinds, blocks.back());
        is_open = weight_of(kinds) > 0 || (fits && kinds.size() > 1);
        if (!is_open) continue;
        if (!fits) blocks.push_back({row});
        add_to_block(blocks.back(), kinds);
    }
    return blocks;
}

std::optional<DataBlock> main_block(const Head& head, const std::vector<DataBlock>& blocks) {
    if (blocks.empty()) return {};
    // Settings and notes have a name in their first cell, and so are seldom the data if anything else may be.
    const auto merit = [&](const DataBlock& block) {
        const bool has_headings = block.first > 0 && is_row_of_names(head, block.first - 1, block);
        return block.weight * (block.kinds[0] == CellKind::word && !has_headings ? 0.25 : 1);
    };
    const double most = merit(std::ranges::max(blocks, {}, merit));
    auto chosen = std::find_if(blocks.rbegin(), blocks.rend(),
                               [&](const DataBlock& block) { return merit(block) >= 0.7 * most; });
    auto block = *chosen;
    while (++chosen != blocks.rend()) {
        if (continues(head, *chosen, block)) block.first = chosen->first;
    }
    return block;
}

}  // namespace calstation
