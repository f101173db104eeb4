#include "station/formats/table/dialect.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "station/core/text.hpp"
#include "station/formats/table/cells.hpp"
#include "station/formats/table/rows.hpp"

namespace calstation {
namespace {

/// Those that are least likely to occur by chance come first.
const std::string separators = {'\t', ';', '|', ',', no_separator, blanks};

/// What one separator makes of one line.
struct TrialCut {
    std::size_t cells = 0;
    std::size_t filled = 0;
    std::size_t quantities = 0;
    bool leaves_separators = false;  ///< a cell still holds what looks like another separator

    double share() const {
        return quantities == 0 ? 0 : static_cast<double>(quantities) / static_cast<double>(filled);
    }
};

bool has_parting_commas(std::string_view cell) {
    return std::ranges::adjacent_find(cell,
                                      [](char one, char next) {
                                          return (one == ',' && (is_digit(next) || next == '-')) ||
                                                 (is_digit(one) && next == ',');
                                      }) != cell.end() ||
           std::ranges::count(cell, ',') > 1;
}

TrialCut try_separator(std::string_view line, char separator, Decimal decimal) {
    constexpr std::size_t most_tried_cells = 60;
    Row row{.text = line};
    std::string room;
    cut_row(row, separator, room);
    TrialCut cut{.cells = row.cells.size()};
    if (row.is_comment) return cut;
    for (std::size_t column = 0; column < std::min(row.cells.size(), most_tried_cells); ++column) {
        const auto cell = row.cells[column];
        const auto kind = kind_of_cell(cell, decimal);
        const bool ends_with_separator = cell.size() > 1 && is_digit(cell[cell.size() - 2]) &&
                                         (cell.ends_with(',') || cell.ends_with(';'));
        const bool is_weak = separator == blanks || separator == no_separator;
        cut.leaves_separators = cut.leaves_separators || ends_with_separator ||
                                (is_weak && kind == CellKind::word && has_parting_commas(cell) &&
                                 line.find(fmt::format("\"{}\"", cell)) == std::string_view::npos);
        cut.filled += kind == CellKind::blank ? 0 : 1;
        cut.quantities += is_quantity(kind) ? 1 : 0;
    }
    return cut;
}

/// The separators that this line votes for, and the weight of its vote.
struct LineVote {
    std::string chosen;
    double weight = 1;
};

LineVote vote_of(std::string_view line, Decimal decimal) {
    for (const char separator : {'\t', ';', '|'}) {
        if (line.find(separator) == std::string_view::npos) continue;
        const auto cut = try_separator(line, separator, decimal);
        if (cut.cells > 1 && cut.quantities > 0 && !cut.leaves_separators) return {{separator}};
    }
    const auto commas = try_separator(line, ',', decimal);
    const auto spaces = try_separator(line, blanks, decimal);
    const auto whole = try_separator(line, no_separator, decimal);
    const bool is_one_value = whole.quantities > 0 && !whole.leaves_separators;
    if (commas.cells == 1 && is_one_value) return {spaces.cells == 1 ? separators : separators.substr(0, 5)};
    const bool spaces_fit = spaces.cells > 1 && spaces.quantities > 0 && !spaces.leaves_separators;
    // Spaces also cut prose, which has a number here and there.
    if (commas.cells == 1) return {spaces_fit ? " " : "", spaces.share() * spaces.share()};
    LineVote vote;
    const bool is_outdone = commas.share() < 1 && (is_one_value || (spaces_fit && spaces.share() == 1));
    if (commas.quantities > 0 && !is_outdone) vote.chosen += ',';
    if (is_one_value) vote.chosen += no_separator;
    if (spaces_fit && (commas.share() < 1 || spaces.share() == 1)) vote.chosen += blanks;
    return vote;
}

/// Whether the nearest line of words above this one has as many cells as it has. If that line is shorter, it
/// may be one of units, and the line above it decides.
bool headings_agree(const std::vector<std::string_view>& lines, std::size_t sample, char separator,
                    Decimal decimal) {
    const auto cells = try_separator(lines[sample], separator, decimal).cells;
    for (std::size_t index = sample; index-- > 0;) {
        const auto cut = try_separator(lines[index], separator, decimal);
        if (cut.filled == 0 || cut.quantities > 0) continue;
        const bool may_be_units = cut.cells > 1 && cut.cells < cells && index > 0;
        return cut.cells == cells ||
               (may_be_units && try_separator(lines[index - 1], separator, decimal).cells == cells);
    }
    return false;
}

/// For a table of words alone.
char first_separator_in(const std::vector<std::string_view>& lines) {
    char best = no_separator;
    std::ptrdiff_t most = 0;
    for (const char separator : separators.substr(0, 4)) {
        const auto count = std::ranges::count_if(
            lines, [&](std::string_view line) { return line.find(separator) != std::string_view::npos; });
        if (count > most) best = separator;
        most = std::max(most, count);
    }
    return best;
}

}  // namespace

Dialect find_dialect(const std::vector<std::string_view>& lines, Decimal decimal) {
    if (lines.empty()) return {};
    // As Excel declares it.
    if (lines[0].size() == 5 && lower(lines[0]).starts_with("sep=") && lines[0][4] != '"')
        return {lines[0][4]};

    constexpr std::size_t most_voters = 200;
    std::map<char, double> votes;
    std::vector<std::size_t> voters;
    std::vector<std::size_t> undecided;  // lines whose commas read both ways
    for (std::size_t index = lines.size(); index-- > 0 && voters.size() < most_voters;) {
        const auto vote = vote_of(lines[index], decimal);
        for (const char separator : vote.chosen) votes[separator] += vote.weight;
        if (!vote.chosen.empty()) voters.push_back(index);
        if (undecided.size() < 20 && vote.chosen.size() > 1 &&
            lines[index].find(',') != std::string_view::npos)
            undecided.push_back(index);
    }
    if (voters.empty()) return {first_separator_in(lines)};

    // One that no line has makes one column too, and would only give that a wrong name.
    std::erase_if(votes, [&](const auto& entry) {
        return entry.first != no_separator && std::ranges::none_of(lines, [&](std::string_view line) {
                   return line.find(entry.first) != std::string_view::npos ||
                          (entry.first == blanks && line.find('\t') != std::string_view::npos);
               });
    });
    if (votes.empty()) return {no_separator};
    const double most = std::ranges::max_element(votes, {}, &decltype(votes)::value_type::second)->second;
    std::string leaders;
    for (const char separator : separators) {
        if (votes[separator] >= 0.75 * most) leaders += separator;
    }
    const auto samples = undecided.empty() ? std::vector{voters[voters.size() / 4]} : undecided;
    const auto cuts_samples = [&](char separator) {
        return try_separator(lines[samples[samples.size() / 2]], separator, decimal).cells > 1;
    };
    // A title in prose above one column has spaces, but they part nothing.
    if (leaders.size() > 1 && !cuts_samples(blanks)) std::erase(leaders, blanks);
    if (leaders.size() == 1) return {leaders[0]};
    std::map<char, std::ptrdiff_t> agreements;
    for (const char each : leaders)
        agreements[each] = std::ranges::count_if(
            samples, [&](std::size_t sample) { return headings_agree(lines, sample, each, decimal); });
    const char best =
        std::ranges::max(leaders, {}, [&](char each) { return std::pair(agreements[each], votes[each]); });
    const bool reads_both_ways = decimal == Decimal::unknown && agreements[best] == 0 && cuts_samples(',') &&
                                 votes[','] == most && votes[no_separator] == most;
    if (decimal == Decimal::comma && best == ',' && votes[no_separator] == most) return {no_separator};
    if (!reads_both_ways) return {best};
    return {
        best,
        "The commas were read as parting two columns. If they are the decimal marks of one, give --decimal "
        "comma."};
}

std::string separator_name(char separator) {
    static const std::map<char, std::string> names = {{'\t', "tab"},      {';', "semicolon"},
                                                      {'|', "bar"},       {',', "comma"},
                                                      {blanks, "spaces"}, {no_separator, "none"}};
    return names.contains(separator) ? names.at(separator) : "'" + printable({&separator, 1}) + "'";
}

}  // namespace calstation
