#include "reports/chart_drawing.hpp"

#include <limits>

#include "reports/charts.hpp"

namespace calstation::report {

std::vector<Drawing> drawings_of(const Chart& chart, double width, double height) {
    start_graphics();
    const auto& content = chart.content;
    if (const auto* series = std::get_if<SeriesChart>(&content)) return {series_drawing(*series, width)};
    if (const auto* histogram = std::get_if<Histogram>(&content))
        return {histogram_drawing(*histogram, width)};
    if (const auto* bars = std::get_if<BarChart>(&content)) return bar_drawings(*bars, width, height);
    return comparison_drawings(std::get<Comparison>(content), width, height);
}

Drawing drawing_of(const Chart& chart, double width) {
    return std::move(drawings_of(chart, width, std::numeric_limits<double>::infinity()).front());
}

std::vector<std::string*> texts_in(Chart& chart) {
    std::vector<std::string*> texts;
    const auto add_marks = [&](std::vector<Mark>& marks) {
        for (auto& mark : marks) texts.push_back(&mark.label);
    };
    if (auto* series = std::get_if<SeriesChart>(&chart.content)) {
        texts.push_back(&series->x_label);
        add_marks(series->marks);
        for (auto& panel : series->panels) {
            texts.push_back(&panel.y_label);
            add_marks(panel.y_ticks);
            for (auto& each : panel.series) texts.push_back(&each.name);
        }
    } else if (auto* histogram = std::get_if<Histogram>(&chart.content)) {
        texts.push_back(&histogram->x_label);
        add_marks(histogram->limits);
    } else if (auto* bars = std::get_if<BarChart>(&chart.content)) {
        texts.push_back(&bars->value_label);
        for (auto& bar : bars->bars) texts.insert(texts.end(), {&bar.name, &bar.text});
        for (auto& name : bars->part_names) texts.push_back(&name);
    } else if (auto* comparison = std::get_if<Comparison>(&chart.content)) {
        texts.push_back(&comparison->value_label);
        add_marks(comparison->limits);
        if (comparison->overall) texts.push_back(&comparison->overall->label);
        for (auto& group : comparison->groups) texts.insert(texts.end(), {&group.name, &group.text});
    }
    return texts;
}

}  // namespace calstation::report
