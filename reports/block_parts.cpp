#include "reports/block_parts.hpp"

namespace calstation::report {

std::string_view sign_of(const Field& field) {
    if (field.verdict) return verdict_sign(*field.verdict);
    return field.stands_out ? "⚑" : "";
}

std::optional<Heading> title_needed_at(const Blocks& blocks, std::size_t place) {
    const auto* figure = std::get_if<Figure>(&blocks[place]);
    if (figure == nullptr || figure->title.empty() || place == 0) return {};
    const bool has_caption = place > 1 && std::holds_alternative<Paragraph>(blocks[place - 1]);
    if (std::holds_alternative<Heading>(blocks[place - (has_caption ? 2 : 1)])) return {};
    return Heading{figure->title, 2};
}

}  // namespace calstation::report
