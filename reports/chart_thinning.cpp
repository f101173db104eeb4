#include "reports/chart_thinning.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace calstation::report {
namespace {

/// Spots that follow one another and are drawn as one, by their places in the series.
struct Strip {
    std::size_t first = 0;
    std::size_t last = 0;
    bool follows_gap = false;
};

/// Of a short series, one for each spot. A gap within a strip is too narrow to see.
std::vector<Strip> strips_of(const Path& spots, std::size_t columns) {
    const bool is_long = spots.size() > 2 * columns;
    // The way that the line goes sideways: its width, unless it turns back.
    double way = 0;
    const Spot* before = nullptr;
    for (const auto& spot : spots) {
        if (std::isnan(spot.y)) continue;
        if (before != nullptr) way += std::abs(spot.x - before->x);
        before = &spot;
    }
    const double strip_width = way / static_cast<double>(columns);
    std::vector<Strip> strips;
    double gone = 0;
    for (std::size_t i = 0; i < spots.size(); ++i) {
        if (std::isnan(spots[i].y)) continue;
        if (strips.empty()) {
            strips.push_back({i, i, true});
            continue;
        }
        const double step = std::abs(spots[i].x - spots[strips.back().last].x);
        gone += step;
        if (is_long && gone <= strip_width) {
            strips.back().last = i;
            continue;
        }
        strips.push_back({i, i, strips.back().last + 1 < i && (!is_long || step > strip_width)});
        gone = 0;
    }
    return strips;
}

/// The places of its spots with the least and the greatest y.
std::pair<std::size_t, std::size_t> extremes_in(const Path& spots, const Strip& strip) {
    auto least = strip.first;
    auto greatest = strip.first;
    for (auto i = strip.first; i <= strip.last; ++i) {
        if (spots[i].y < spots[least].y) least = i;
        if (spots[i].y > spots[greatest].y) greatest = i;
    }
    return {least, greatest};
}

/// One spot of each square cell that has any.
Path one_in_each_cell(const Path& spots, const Extent& across, const Extent& down, double cell) {
    const auto place = [cell](double pixel, const Extent& extent) {
        return static_cast<std::size_t>((pixel - extent.low) / cell);
    };
    const auto columns = place(across.high, across) + 1;
    std::vector<std::uint8_t> is_taken(columns * (place(down.high, down) + 1));
    // Taken in their order, the spots would all lie at the left of their cells, and show as stripes.
    auto stride = spots.size() * 618 / 1000;
    while (std::gcd(stride, spots.size()) != 1) ++stride;
    Path kept;
    for (std::size_t count = 0, i = 0; count < spots.size(); ++count, i = (i + stride) % spots.size()) {
        auto& taken = is_taken[place(spots[i].y, down) * columns + place(spots[i].x, across)];
        if (taken == 0) kept.push_back(spots[i]);
        taken = 1;
    }
    return kept;
}

}  // namespace

std::vector<Path> thinned_line(const Path& spots, std::size_t columns) {
    std::vector<Path> pieces;
    for (const auto& strip : strips_of(spots, columns)) {
        if (strip.follows_gap) pieces.emplace_back();
        auto& piece = pieces.back();
        const auto [least, greatest] = extremes_in(spots, strip);
        for (const auto i : {std::min(least, greatest), std::max(least, greatest)}) {
            const bool is_level = piece.size() > 1 && piece.back().y == spots[i].y &&
                                  piece[piece.size() - 2].y == spots[i].y &&
                                  piece[piece.size() - 2].x <= piece.back().x && piece.back().x <= spots[i].x;
            if (is_level) piece.pop_back();
            piece.push_back(spots[i]);
            if (least == greatest) break;
        }
    }
    return pieces;
}

Path thinned_spots(Path spots, std::size_t most) {
    std::erase_if(spots, [](const Spot& spot) { return std::isnan(spot.y); });
    if (spots.size() <= most) return spots;
    const auto [highest, lowest] = std::ranges::minmax(spots, {}, &Spot::y);
    const auto [leftmost, rightmost] = std::ranges::minmax(spots, {}, &Spot::x);
    for (double cell = 2; spots.size() > std::max<std::size_t>(most, 1); cell *= 1.25)
        spots = one_in_each_cell(spots, {leftmost.x, rightmost.x}, {highest.y, lowest.y}, cell);
    spots.insert(spots.end(), {highest, lowest});
    return spots;
}

std::vector<Path> thinned_band(const Path& upper, const Path& lower, std::size_t columns) {
    std::vector<Path> tops;
    std::vector<Path> bottoms;
    for (const auto& strip : strips_of(upper, columns)) {
        if (strip.follows_gap) {
            tops.emplace_back();
            bottoms.emplace_back();
        }
        const double x = (upper[strip.first].x + upper[strip.last].x) / 2;
        tops.back().push_back({x, upper[extremes_in(upper, strip).first].y});
        bottoms.back().push_back({x, lower[extremes_in(lower, strip).second].y});
    }
    for (std::size_t i = 0; i < tops.size(); ++i) {
        if (const auto top = tops[i].front(); tops[i].size() == 1) {
            tops[i] = rectangle(top.x - 3, top.y, top.x + 3, bottoms[i].front().y);
        } else {
            tops[i].insert(tops[i].end(), bottoms[i].rbegin(), bottoms[i].rend());
        }
    }
    return tops;
}

std::vector<Path> clipped(const std::vector<Path>& paths, const Extent& heights) {
    std::vector<Path> parts;
    for (const auto& path : paths) {
        for (std::size_t i = 1; i < path.size(); ++i) {
            const auto from = path[i - 1];
            const auto to = path[i];
            if (std::max(from.y, to.y) < heights.low || std::min(from.y, to.y) > heights.high) continue;
            const auto within = [&](const Spot& end) {
                const double y = std::clamp(end.y, heights.low, heights.high);
                return y == end.y ? end : Spot{from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y), y};
            };
            if (i == 1 || !heights.holds(from.y)) parts.push_back({within(from)});
            parts.back().push_back(within(to));
        }
    }
    return parts;
}

}  // namespace calstation::report
