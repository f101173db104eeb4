// The histogram and the normal plot of one population.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"
#include "station/quality/capability_study.hpp"
#include "station/quality/formatting.hpp"

namespace calstation {
namespace {

/// The nearest of 1, 2 and 5 times a power of ten.
double round_bin_width(double width) {
    const double decade = std::pow(10, std::floor(std::log10(width)));
    for (const double factor : {1.0, 2.0, 5.0}) {
        if (width < 1.5 * factor * decade) return factor * decade;
    }
    return 10 * decade;
}

/// Says which values a chart has, if they are not all.
std::string which_values(const CapabilityStudy& found, std::size_t shown) {
    if (shown == found.count) return fmt::format("All {} values", shown);
    if (shown == found.sample.count) return fmt::format("The first {} of the {} values", shown, found.count);
    return fmt::format("The latest {} of {} values", shown, found.sample.count);
}

}  // namespace

std::optional<report::Histogram> histogram_bins(const CapabilityStudy& found, double least, double greatest) {
    // Only the latest values shape the bins, so that these are the same whether or not all were read.
    const auto latest = Values(found.values).last(std::min<std::size_t>(found.values.size(), 500));
    std::vector<double> sorted(latest.begin(), latest.end());
    std::ranges::sort(sorted);
    if (sorted.empty()) return {};
    const double middle = sorted[sorted.size() / 2];
    const double reach = 10 * (sorted[sorted.size() * 3 / 4] - sorted[sorted.size() / 4]);
    if (reach > 0 && sorted.size() >= 10) {
        least = std::max(least, std::min(middle, found.min.value_or(middle)) - reach);
        greatest = std::min(greatest, std::max(middle, found.max.value_or(middle)) + reach);
    }
    const double wanted = std::clamp(2.5 * std::cbrt(static_cast<double>(found.sample.count)), 5.0, 60.0);
    if (!std::isnormal((greatest - least) / wanted)) return {};
    double width = round_bin_width((greatest - least) / wanted);
    double low = std::floor(least / width) * width;
    // Each bin must hold equally many of the values that the instrument can show, or the bars form a comb.
    if (const double step = apparent_resolution(sorted); step > 0) {
        width = step * std::max(1.0, std::round(width / step));
        low = middle + step * (std::round((std::floor(least / width) * width - middle) / step) - 0.5);
    }
    if (low > least) low -= width;
    const double bins = std::clamp(std::floor((greatest - low) / width) + 1, 1.0, 200.0);
    return report::Histogram{
        .low = low, .width = width, .counts = std::vector<double>(static_cast<std::size_t>(bins))};
}

report::Chart histogram_chart(const CapabilityStudy& found, report::Histogram histogram) {
    histogram.x_label = axis_label(found.name, found.unit);
    histogram.limits = limit_marks(found.min, found.max);
    histogram.normal = {{found.sample.mean, found.sample.overall}};
    return {"Histogram", std::move(histogram),
            which_values(found, found.sample.count) + ", with the normal curve of their mean and σ overall."};
}

report::Chart normal_plot_chart(const CapabilityStudy& found, const Normality& normality) {
    using Series = report::SeriesChart::Series;
    const auto tested = Values(found.values).last(normality.count);
    const auto plot = normal_plot(tested);
    const double centre = mean(tested);
    const double sigma = sample_deviation(tested);
    const double edge = plot.scores.back();
    report::SeriesChart::Panel panel{"Share of values below",
                                     {{"values", Series::Style::points, plot.values, plot.scores},
                                      {"normal",
                                       Series::Style::reference,
                                       {centre - edge * sigma, centre + edge * sigma},
                                       {-edge, edge}}}};
    for (const double percent : {0.1, 1.0, 10.0, 25.0, 50.0, 75.0, 90.0, 99.0, 99.9}) {
        const double score = normal_score(percent / 100);
        const bool is_crowded = edge > 2.5 && std::abs(percent - 50) == 25;
        if (std::abs(score) <= edge && !is_crowded)
            panel.y_ticks.push_back({format_number(percent) + " %", score});
    }
    return {"Normal plot",
            report::SeriesChart{.x_label = axis_label(found.name, found.unit), .panels = {panel}},
            which_values(found, normality.count) + ". Those of a normal distribution follow the line."};
}

}  // namespace calstation
