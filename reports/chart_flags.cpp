// The named upright lines of a chart, and where their names go.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "reports/chart_parts.hpp"
#include "reports/chart_text.hpp"

namespace calstation::report {
namespace {

constexpr double gap_between_flags = 10;
constexpr std::size_t most_flags_named = 24;

/// The label of one flag, or the numbers of several that stand close together.
struct FlagLabel {
    Wrapped text;
    Colour colour = 0;
    Extent lines;  ///< from the first to the last of its flags, in pixels
    double left = 0;
};

/// Moves the labels apart, each as near to its line as the others allow. False if they do not fit, or if
/// one is then more than `farthest` from its line.
bool spread_labels(std::vector<FlagLabel>& labels, double width, double farthest) {
    double free_from = chart_edge;
    for (auto& label : labels) {
        label.left = std::max(free_from, (label.lines.low + label.lines.high - label.text.width) / 2);
        free_from = label.left + label.text.width + gap_between_flags;
    }
    double free_to = width - chart_edge;
    for (auto label = labels.rbegin(); label != labels.rend(); ++label) {
        label->left = std::min(label->left, free_to - label->text.width);
        free_to = label->left - gap_between_flags;
    }
    return std::ranges::all_of(labels, [&](const FlagLabel& label) {
        return label.left >= chart_edge - 0.01 && label.left <= label.lines.high + farthest &&
               label.left + label.text.width >= label.lines.low - farthest;
    });
}

/// Nothing if they do not fit side by side in a few lines.
std::vector<FlagLabel> labels_in_words(const std::vector<Flag>& flags, const Scale& x, double width) {
    constexpr std::size_t most_lines = 3;
    if (flags.size() > most_flags_named) return {};
    for (const double room : {260.0, 170.0, 115.0, 85.0}) {
        std::vector<FlagLabel> labels;
        labels.reserve(flags.size());
        for (const auto& flag : flags)
            labels.push_back({wrapped(flag.label, room), flag.stroke.colour, {x(flag.at), x(flag.at)}});
        if (std::ranges::any_of(labels,
                                [](const FlagLabel& label) { return label.text.lines.size() > most_lines; }))
            return {};
        if (spread_labels(labels, width, 60)) return labels;
    }
    return {};
}

std::vector<FlagLabel> labels_in_numbers(const std::vector<Flag>& flags, const Scale& x, double width) {
    for (double reach = 6;; reach *= 1.5) {
        std::vector<FlagLabel> labels;
        for (std::size_t first = 0, last = 0; first < flags.size(); first = ++last) {
            while (last + 1 < flags.size() && x(flags[last + 1].at) - x(flags[first].at) < reach) ++last;
            const auto numbers =
                first == last ? std::to_string(first + 1) : fmt::format("{}-{}", first + 1, last + 1);
            labels.push_back({wrapped(numbers, width),
                              flags[first].stroke.colour,
                              {x(flags[first].at), x(flags[last].at)}});
        }
        if (spread_labels(labels, width, 12) || labels.size() == 1) return labels;
    }
}

std::string with_place(const Flag& flag) {
    return flag.place.empty() ? flag.label : fmt::format("{} ({})", flag.label, flag.place);
}

/// On a time axis the last are the latest.
void keep_last_notes(std::vector<Flag>& notes) {
    if (notes.size() <= most_flags_named + 1) return;
    const auto more = notes.size() - most_flags_named;
    notes.erase(notes.begin(), notes.end() - most_flags_named);
    notes.insert(notes.begin(), {fmt::format("The first {} are not listed.", more), 0, mark_stroke});
}

}  // namespace

Flag valued_flag(const std::string& label, double at, const Stroke& stroke, const Extent& extent) {
    if (label.find_first_of("0123456789") != std::string::npos) return {label, at, stroke};
    return {fmt::format("{} {}", label, value_label(at, extent)), at, stroke};
}

std::vector<Flag> add_flag_labels(Drawing& drawing, std::vector<Flag> flags, const Scale& x) {
    std::erase_if(flags, [](const Flag& flag) { return !std::isfinite(flag.at) || flag.label.empty(); });
    std::ranges::stable_sort(flags, {}, &Flag::at);
    std::vector<Flag> outside;
    for (const auto& flag : flags) {
        if (x.extent.holds(flag.at)) continue;
        const auto label = flag.at < x.extent.low ? fmt::format("← {} is off the scale", with_place(flag))
                                                  : fmt::format("→ {} is off the scale", with_place(flag));
        outside.push_back({label, flag.at, flag.stroke});
    }
    keep_last_notes(outside);
    std::erase_if(flags, [&](const Flag& flag) { return !x.extent.holds(flag.at); });

    std::vector<Flag> notes;
    auto labels = labels_in_words(flags, x, drawing.width);
    if (labels.size() < flags.size()) {
        labels = labels_in_numbers(flags, x, drawing.width);
        for (const auto& flag : flags)
            notes.push_back(
                {fmt::format("{}: {}", notes.size() + 1, with_place(flag)), flag.at, flag.stroke});
        keep_last_notes(notes);
    }
    double tallest = 0;
    for (const auto& label : labels) tallest = std::max(tallest, label.text.height());
    const double foot = drawing.height + tallest + 2;
    drawing.height = labels.empty() ? drawing.height + 8 : foot + 10;
    for (const auto& label : labels) {
        const double middle = label.left + label.text.width / 2;
        add_text(drawing, label.text, {middle, foot - label.text.height()}, label.colour,
                 Lettering::Anchor::middle);
        const double reach = std::max(0.0, label.text.width / 2 - 4);
        const Spot start{std::clamp((label.lines.low + label.lines.high) / 2, middle - reach, middle + reach),
                         foot + 1};
        drawing.items.emplace_back(
            Lines{{label.colour},
                  {{{label.lines.low, drawing.height}, start, {label.lines.high, drawing.height}}}});
    }
    notes.insert(notes.end(), outside.begin(), outside.end());
    return notes;
}

void add_flag_lines(Drawing& drawing, const std::vector<Flag>& flags, const Scale& x, double top,
                    double bottom) {
    // Many lines would hide the values, so they are faint, and one stands for those next to it.
    const bool are_many = flags.size() > most_flags_named;
    std::set<long> taken;
    for (const auto& flag : flags) {
        if (!x.extent.holds(flag.at)) continue;
        if (are_many && !taken.insert(std::lround(x(flag.at) / 4)).second) continue;
        auto stroke = flag.stroke;
        if (are_many) stroke.opacity = 0.35;
        drawing.items.emplace_back(Lines{stroke, {{{x(flag.at), top}, {x(flag.at), bottom}}}});
    }
}

void add_flag_notes(Drawing& drawing, const std::vector<Flag>& notes) {
    double x = chart_edge;
    double top = drawing.height;
    for (const auto& note : notes) {
        const auto text = wrapped(note.label, drawing.width - 2 * chart_edge);
        if (x > chart_edge && x + text.width > drawing.width - chart_edge) {
            x = chart_edge;
            top = drawing.height;
        }
        add_text(drawing, text, {x, top}, note.stroke.colour);
        drawing.height = std::max(drawing.height, top + text.height());
        x += text.width + 24;
    }
}

}  // namespace calstation::report
