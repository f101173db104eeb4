#include "reports/chart_drawing.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>

#include "reports/chart_colours.hpp"
#include "reports/chart_scales.hpp"
#include "reports/chart_text.hpp"
#include "reports/chart_thinning.hpp"
#include "reports/charts.hpp"
#include "station/core/text.hpp"
#include "tests/reports/awkward_charts.hpp"

namespace calstation::test {
namespace {

using report::Drawing;
using report::Extent;
using report::Lettered;
using report::Ruling;

template <typename Item>
std::vector<Item> drawn_items(const Drawing& drawing) {
    std::vector<Item> items;
    for (const auto& item : drawing.items) {
        if (const auto* wanted = std::get_if<Item>(&item)) items.push_back(*wanted);
    }
    return items;
}

/// All its texts in their order, without spaces, so that a wrapped name can be found.
std::string drawn_letters(const Drawing& drawing) {
    std::string letters;
    for (const auto& each : drawn_items<Lettered>(drawing)) letters += each.text;
    std::erase(letters, ' ');
    return letters;
}

bool drawing_says(const Drawing& drawing, std::string words) {
    std::erase(words, ' ');
    return drawn_letters(drawing).find(words) != std::string::npos;
}

report::Spot spot_of_text(const Drawing& drawing, const std::string& text) {
    const auto texts = drawn_items<Lettered>(drawing);
    const auto found = std::ranges::find(texts, text, &Lettered::text);
    BOOST_TEST_REQUIRE((found != texts.end()), text);
    return found->spot;
}

report::Path symbol_spots(const Drawing& drawing, report::Colour colour) {
    report::Path spots;
    for (const auto& symbols : drawn_items<report::Symbols>(drawing)) {
        if (symbols.colour == colour) spots.insert(spots.end(), symbols.spots.begin(), symbols.spots.end());
    }
    return spots;
}

Drawing awkward_drawing(const std::string& title, double width = report::wide_chart) {
    static const auto charts = awkward_charts();
    return drawing_of(*std::ranges::find(charts, title, &report::Chart::title), width);
}

std::string tick_labels(const std::vector<report::Tick>& ticks) {
    std::vector<std::string> labels;
    labels.reserve(ticks.size());
    for (const auto& tick : ticks)
        labels.push_back(tick.below.empty() ? tick.label : fmt::format("{}/{}", tick.label, tick.below));
    return join(labels);
}

std::string time_labels(const std::string& first, const std::string& last, int wanted, long offset = 0) {
    return tick_labels(report::time_ticks({utc_seconds(first), utc_seconds(last)}, offset, wanted));
}

/// The first text that leaves the drawing or covers another, or the first shape that leaves it.
std::string flaw_in(const Drawing& drawing) {
    const Extent across{0, drawing.width};
    const Extent down{0, drawing.height};
    std::vector<std::pair<Extent, Lettered>> seen;
    for (const auto& text : drawn_items<Lettered>(drawing)) {
        const double width = report::text_width(text.text, text.lettering.is_bold);
        const Extent span{left_of(text, width), left_of(text, width) + width};
        if (!across.holds(span.low) || !across.holds(span.high) || !down.holds(text.spot.y) ||
            !down.holds(text.spot.y + report::letter_size))
            return fmt::format("'{}' is outside", text.text);
        for (const auto& [other_span, other] : seen) {
            if (span.low < other_span.high && other_span.low < span.high &&
                std::abs(text.spot.y - other.spot.y) < report::letter_size)
                return fmt::format("'{}' covers '{}'", text.text, other.text);
        }
        seen.emplace_back(span, text);
    }
    std::vector<report::Path> paths;
    for (const auto& each : drawn_items<report::Lines>(drawing))
        paths.insert(paths.end(), each.paths.begin(), each.paths.end());
    for (const auto& each : drawn_items<report::Areas>(drawing))
        paths.insert(paths.end(), each.paths.begin(), each.paths.end());
    for (const auto& each : drawn_items<report::Symbols>(drawing)) paths.push_back(each.spots);
    for (const auto& path : paths) {
        for (const auto& [x, y] : path) {
            if (!across.holds(x) || !down.holds(y)) return fmt::format("a shape is at {}, {}", x, y);
        }
    }
    return "";
}

/// One of each sort, around a value of any size, with a spread of any size, and with some that are no
/// numbers.
std::vector<report::Chart> charts_by_chance(unsigned seed) {
    std::mt19937 random(seed);
    const auto power = [&](int least, unsigned count) {
        return std::pow(10, least + static_cast<int>(random() % count));
    };
    const double middle = (static_cast<double>(random() % 19) - 9) * power(-15, 30);
    const double spread = (middle == 0 ? 1 : std::abs(middle)) * power(-17, 20);
    const auto value = [&] {
        const std::array<double, 5> odd = {NAN, INFINITY, -INFINITY, 9.9e37, 0};
        return random() % 40 == 0 ? odd[random() % odd.size()]
                                  : middle + spread * static_cast<double>(random() % 1000) / 999;
    };
    const auto names = awkward_names();
    const auto name = [&] { return random() % 4 == 0 ? names[random() % names.size()] : "Socket"; };
    report::SeriesChart series{name(), static_cast<report::SeriesChart::Axis>(random() % 3), {{name()}}};
    const double step = power(-1, 10) * static_cast<double>(1 + random() % 9);
    const double start = 1.9e9 + static_cast<double>(random() % 40000000);
    for (int style = 0; style < 8; ++style) {
        ChartSeries each{name(), static_cast<ChartSeries::Style>(style)};
        for (auto i = random() % 9; i > 0; --i) {
            each.x.push_back(seed % 4 == 0 ? value() : start + step * static_cast<double>(i));
            each.y.push_back(value());
            each.y_high.push_back(value());
        }
        series.panels[0].series.push_back(each);
    }
    report::Histogram histogram{name(), value(), spread / 9, {1, 5, value(), 2},
                                0,      1,       {},         {{value(), spread / 5}}};
    report::BarChart bars{name()};
    report::Comparison groups{name()};
    for (auto i = random() % 7; i > 0; --i) {
        series.marks.push_back({name(), start + step * static_cast<double>(random() % 12)});
        histogram.limits.push_back({name(), value()});
        bars.bars.push_back({name(), value(), name()});
        if (seed % 2 == 0) bars.cumulative.push_back(1 / static_cast<double>(i));
        groups.groups.push_back({name(), value(), {value(), value()}, {{value(), value()}}, i == 2, name()});
        groups.limits.push_back({name(), value()});
    }
    return {{"series", series}, {"histogram", histogram}, {"bars", bars}, {"groups", groups}};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(chart_geometry)

BOOST_AUTO_TEST_CASE(ticks_have_the_digits_that_tell_them_apart) {
    BOOST_TEST(tick_labels(round_ticks(Extent{1e7 - 0.0011, 1e7 + 0.0011}, Ruling::number, 2)) ==
               "9999999.999, 10000000.000, 10000000.001");
    BOOST_TEST(tick_labels(round_ticks(Extent{-0.11, 0.21}, Ruling::number, 3)) == "-0.1, 0.0, 0.1, 0.2");
    BOOST_TEST(tick_labels(round_ticks(Extent{0, 1.1e-9}, Ruling::number, 2)) == "0, 5e-10, 1.0e-09");
    BOOST_TEST(tick_labels(round_ticks(Extent{0, 2.1}, Ruling::count, 10)) == "0, 1, 2");
    BOOST_TEST(tick_labels(round_ticks(Extent{0.9, 4.1}, Ruling::decades, 10)) == "10, 100, 1k, 10k");
}

BOOST_AUTO_TEST_CASE(times_are_round_on_the_local_clock) {
    BOOST_TEST(time_labels("2030-03-04T10:01", "2030-03-04T10:16", 3) == "10:05/4 Mar 2030, 10:10, 10:15");
    BOOST_TEST(time_labels("2030-12-31T11:00", "2031-01-01T07:00", 4) ==
               "12:00/31 Dec 2030, 18:00, 00:00/1 Jan 2031, 06:00");
    BOOST_TEST(time_labels("2030-03-04T18:00", "2030-03-04T20:00", 2, 19800) == "00:00/5 Mar 2030, 01:00");
    BOOST_TEST(time_labels("2028-02-27T12:00", "2028-03-01T12:00", 3) == "28 Feb/2028, 29 Feb, 1 Mar");
    // These are Mondays.
    BOOST_TEST(time_labels("2030-03-01", "2030-03-22", 3) == "4 Mar/2030, 11 Mar, 18 Mar");
    BOOST_TEST(time_labels("2030-06-15", "2031-04-15", 4) == "Jul/2030, Oct, Jan/2031, Apr");
    BOOST_TEST(time_labels("2023-06", "2036-06", 3) == "2025, 2030, 2035");
    const double evening = utc_seconds("2030-03-04T18:00");
    BOOST_TEST(report::time_ticks({evening, evening + 7200}, 19800, 2)[0].at == evening + 1800);
    BOOST_TEST(report::zone_label(-12600) == "UTC-03:30");
}

BOOST_AUTO_TEST_CASE(nothing_leaves_the_picture_and_no_text_covers_another) {
    auto charts = awkward_charts();
    for (unsigned seed = 0; seed < 60; ++seed) {
        for (auto& chart : charts_by_chance(seed)) {
            chart.title += std::to_string(seed);
            charts.push_back(std::move(chart));
        }
    }
    for (const auto& chart : charts) {
        for (const double width : {report::narrow_chart, report::wide_chart}) {
            const auto flaw = flaw_in(drawing_of(chart, width));
            BOOST_TEST(flaw.empty(), chart.title << " at " << width << ": " << flaw);
        }
    }
}

BOOST_AUTO_TEST_CASE(names_are_whole_in_any_script) {
    for (const auto* title : {"A Pareto chart", "Groups"}) {
        for (const double width : {report::narrow_chart, report::wide_chart}) {
            const auto drawing = awkward_drawing(title, width);
            for (const auto& name : awkward_names()) BOOST_TEST(drawing_says(drawing, name), name);
        }
    }
    BOOST_TEST(join(report::wrapped("ripple at full_load_and_heat", 70).lines, "|") ==
               "ripple at|full_load_|and_heat");
}

BOOST_AUTO_TEST_CASE(the_cumulative_line_is_read_on_its_own_axis) {
    const report::BarChart bars{"Units", {{"a", 6}, {"b", 2}, {"c", 2}}, {0.6, 0.8, 1}};
    const auto drawing = drawing_of(report::Chart{"", bars}, report::wide_chart);
    const auto line = drawn_items<report::Symbols>(drawing).back().spots;
    BOOST_TEST_REQUIRE(line.size() == 3);
    BOOST_TEST(std::abs(line[0].x - spot_of_text(drawing, "60 %").x) < 0.01);
    BOOST_TEST(std::abs(line[2].x - spot_of_text(drawing, "100 %").x) < 0.01);
    const auto first_bar = drawn_items<report::Areas>(drawing).back().paths[0];
    BOOST_TEST(std::abs(first_bar[1].x - spot_of_text(drawing, "6").x) < 0.01);
}

BOOST_AUTO_TEST_CASE(a_bin_and_a_limit_stand_at_their_values) {
    const auto drawing = awkward_drawing("A histogram");
    const auto bins = drawn_items<report::Areas>(drawing).back().paths;
    BOOST_TEST(std::abs(bins.front()[0].x - spot_of_text(drawing, "3.24").x) < 1);
    // The eighth bin has 510.
    const auto height_of = [&](const char* label) {
        return spot_of_text(drawing, label).y + report::letter_line / 2;
    };
    BOOST_TEST(std::abs(bins[6][0].y - (height_of("500") + (height_of("500") - height_of("400")) / 10)) <
               0.01);
    const auto lines = drawn_items<report::Lines>(drawing);
    const auto limit =
        std::ranges::find_if(lines, [](const report::Lines& each) { return each.stroke.dash > 0; });
    BOOST_TEST(std::abs(limit->paths[0][0].x - spot_of_text(drawing, "3.20").x) < 0.01);
}

BOOST_AUTO_TEST_CASE(what_is_off_the_scale_is_named) {
    const auto control = awkward_drawing("A control chart with a dead board");
    for (const auto* words :
         {"3.30", "Limits above the scale: 5", "1 value below the scale: 0.002", "1 value above the scale"})
        BOOST_TEST(drawing_says(control, words), words);
    BOOST_TEST(drawing_says(awkward_drawing("Limits far away"), "← Lower limit 9999999 is off the scale"));
    BOOST_TEST(drawing_says(awkward_drawing("A histogram"), "3 more values lie below 3.24"));
    BOOST_TEST(drawing_says(awkward_drawing("No points"), "No values"));
}

BOOST_AUTO_TEST_CASE(close_means_are_shown_with_their_ranges_and_limits) {
    const report::Comparison stations{
        "V",
        {{"a", 3.300, {3.299, 3.301}, {{3.26, 3.34}}}, {"b", 3.293, {3.292, 3.294}, {{3.21, 3.34}}}},
        {},
        {{"max", 3.366}, {"min", 0}}};
    const auto drawing = drawing_of(report::Chart{"", stations}, report::wide_chart);
    BOOST_TEST(drawing_says(drawing, "3.22 3.24"));
    BOOST_TEST(!drawing_says(drawing, "max 3.366 is off"));
    BOOST_TEST(drawing_says(drawing, "min 0 is off the scale"));
}

BOOST_AUTO_TEST_CASE(twelve_series_differ_by_more_than_colour) {
    std::vector<std::pair<report::Symbols::Shape, bool>> looks;
    for (const auto& symbols : drawn_items<report::Symbols>(awkward_drawing("Twelve lines over years"))) {
        if (symbols.spots.size() > 1) looks.emplace_back(symbols.shape, symbols.is_hollow);
    }
    std::ranges::sort(looks);
    looks.erase(std::unique(looks.begin(), looks.end()), looks.end());
    BOOST_TEST(looks.size() == 12);
}

BOOST_AUTO_TEST_CASE(lines_that_share_a_name_are_the_ground_for_one_that_has_its_own) {
    const auto colours_with_second_from = [](double start) {
        using enum ChartSeries::Style;
        const auto chart = chart_over_time("", {{"Others", line, {0, 60}, {1, 2}},
                                                {"Others", line, {start, 90}, {2, 1}},
                                                {"Socket 3", line, {0, 90}, {1, 5}}});
        std::vector<report::Colour> colours;
        for (const auto& lines : drawn_items<report::Lines>(drawing_of(chart, report::wide_chart))) {
            if (lines.stroke.width > 1 && lines.paths[0][0].y != lines.paths[0][1].y)
                colours.push_back(lines.stroke.colour);
        }
        return colours;
    };
    const auto& own = report::trace_colours;
    BOOST_TEST(colours_with_second_from(0) ==
               std::vector({report::axis_colour, report::axis_colour, own[0]}));
    // Here they are the two parts of one line.
    BOOST_TEST(colours_with_second_from(60) == std::vector({own[0], own[0], own[1]}));
}

BOOST_AUTO_TEST_CASE(a_crowd_is_thinned_and_its_outlier_stays) {
    const auto drawing = awkward_drawing("100,000 points and 40 marks");
    BOOST_TEST(svg_of(drawing).size() < 80000);
    BOOST_TEST(drawing_says(drawing, "40: Version 39 (31 Mar 2030 09:04)"));
    const double height = spot_of_text(drawing, "10000000.0020").y + report::letter_line / 2;
    BOOST_TEST(
        std::ranges::count_if(symbol_spots(drawing, report::trace_colours[0]),
                              [&](const report::Spot& spot) { return std::abs(spot.y - height) < 0.1; }) > 0);

    report::Path spots;
    for (int i = 0; i < 20000; ++i) spots.push_back({i / 25.0, i > 9000 && i < 10000 ? NAN : 100.0 + i % 7});
    spots[777].y = 3;
    spots[5000].y = 50;  // alone, though neither the highest nor the lowest
    const auto pieces = report::thinned_line(spots, 800);
    BOOST_TEST_REQUIRE(pieces.size() == 2);
    BOOST_TEST(pieces[0].size() + pieces[1].size() <= 1602);
    for (const auto& kept : {pieces[0], report::thinned_spots(spots, 200)}) {
        for (const double y : {3, 50}) BOOST_TEST(std::ranges::count(kept, y, &report::Spot::y) > 0);
    }
}

BOOST_AUTO_TEST_CASE(a_plot_keeps_its_decades_on_a_phone) {
    const Plot plot{"Hz", true, {{"Gain", {{"Filter", "line", {10, 1000, 1e5}, {1, 0.5, 0.001}}}, true}}};
    const auto drawing = report::drawing_of(plot, report::narrow_chart);
    BOOST_TEST(flaw_in(drawing) == "");
    BOOST_TEST(drawing_says(drawing, "0.001 0.01 0.1 1"));
    BOOST_TEST(drawing_says(drawing, "10 100 1k 10k 100k"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
