#include "station/console/strip_chart.hpp"

#include <QChartView>
#include <QGraphicsLayout>
#include <QLineSeries>
#include <QVBoxLayout>
#include <QValueAxis>

#include "reports/axes.hpp"
#include "station/core/text.hpp"

namespace calstation::console {

StripChart::StripChart() {
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->setSpacing(0);
    QFont small;
    small.setPixelSize(11);
    for (std::size_t i = 0; i < strips_.size(); ++i) {
        const bool is_last = i + 1 == strips_.size();
        const auto [line, cursor, time] = strips_[i] = {new QLineSeries, new QLineSeries, new QValueAxis};
        auto* drawn = new QChart;
        auto* level = new QValueAxis;
        level->setRange(0, chart::full_scale);
        level->setTickCount(3);
        level->setTitleText(QString::fromUtf8(chart::channels[i].data()));
        time->setTickType(QValueAxis::TicksDynamic);
        time->setTickInterval(2);
        time->setLabelsVisible(is_last);
        if (is_last) time->setTitleText("Time (s)");
        for (auto* axis : {time, level}) {
            axis->setLabelFormat("%g");
            axis->setLabelsFont(small);
            axis->setTitleFont(small);
            axis->setTruncateLabels(false);
            drawn->addAxis(axis, axis == time ? Qt::AlignBottom : Qt::AlignLeft);
        }
        for (auto* series : {line, cursor}) {
            drawn->addSeries(series);
            series->attachAxis(time);
            series->attachAxis(level);
            series->setPen(QPen(QColor(series == line ? 0x0072B2 : 0xD55E00), series == line ? 1 : 2));
        }
        drawn->legend()->hide();
        drawn->setMargins({2, 2, 10, 0});
        drawn->setBackgroundRoundness(0);
        drawn->layout()->setContentsMargins(0, 0, 0, 0);
        auto* view = new QChartView(drawn);
        view->setFocusPolicy(Qt::NoFocus);
        view->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
        layout->addWidget(view, is_last ? 14 : 10);
    }
}

void StripChart::show_span(const Recording& signal, std::size_t first, std::size_t end, double origin) {
    for (std::size_t i = 0; i < strips_.size(); ++i) {
        Trace trace;
        const auto* channel = find_named(signal.channels, chart::channels[i]);
        for (std::size_t k = first; channel != nullptr && k < end; ++k) {
            trace.x.push_back(static_cast<double>(k) / signal.rate - origin);
            trace.y.push_back(channel->values[k]);
        }
        if (trace.x.size() > recent) trace = report::drawable(trace, false, false, 600);
        QList<QPointF> points;
        for (std::size_t k = 0; k < trace.x.size(); ++k) points.append({trace.x[k], trace.y[k]});
        strips_[i].line->replace(points);
    }
}

void StripChart::show_whole(const Recording& signal) {
    for (const auto& strip : strips_) {
        strip.time->setRange(0, 1e-9);  // or the old interval could ask for countless ticks
        strip.time->setTickInterval(report::round_span(0, signal.duration(), 6).step);
        strip.time->setRange(0, signal.duration());
    }
    show_span(signal, 0, signal.size(), 0);
}

void StripChart::mark(double time) {
    for (const auto& strip : strips_) strip.cursor->replace({{time, 0}, {time, chart::full_scale}});
}

void StripChart::show_recent(const Recording& signal, std::size_t played) {
    // The axis stands still and counts back from now, which is far cheaper to draw than one that moves.
    for (const auto& strip : strips_) strip.time->setRange(-static_cast<double>(recent) / signal.rate, 0);
    played = std::min(played, signal.size());
    show_span(signal, played - std::min(played, recent), played, static_cast<double>(played) / signal.rate);
}

}  // namespace calstation::console
