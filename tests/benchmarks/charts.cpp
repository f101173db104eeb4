#include <fmt/format.h>

#include "reports/chart_drawing.hpp"
#include "tests/benchmarks/benchmarks.hpp"
#include "tests/reports/awkward_charts.hpp"

namespace calstation::test {
namespace {

const Benchmark chart_drawings("charts", [](const Sandbox& /*sandbox*/) {
    constexpr int repeats = 20;
    for (const auto& chart : awkward_charts()) {
        auto svg = svg_of(drawing_of(chart, report::wide_chart));  // which also loads the fonts
        const double seconds = timed([&] {
            for (int i = 0; i < repeats; ++i) svg = svg_of(drawing_of(chart, report::wide_chart));
        });
        fmt::print("  {}: {:.1f} ms, {} kB of SVG\n", chart.title, 1000 * seconds / repeats,
                   (svg.size() + 999) / 1000);
    }
});

}  // namespace
}  // namespace calstation::test
