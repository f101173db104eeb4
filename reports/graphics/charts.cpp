#include "reports/charts.hpp"

#include <QApplication>
#include <QBuffer>
#include <QCategoryAxis>
#include <QChart>
#include <QGraphicsLayout>
#include <QGraphicsScene>
#include <QImage>
#include <QLegendMarker>
#include <QLineSeries>
#include <QPainter>
#include <QRegularExpression>
#include <QScatterSeries>
#include <QSvgGenerator>
#include <cmath>

#include <algorithm>
#include <map>
#include "reports/axes.hpp"
#include "reports/chart_colours.hpp"
#include "reports/graphics/fonts.hpp"
#include "reports/graphics/painting.hpp"
#include "reports/graphics_queue.hpp"
#include "station/core/units.hpp"

namespace calstation::report {
namespace {

constexpr int legend_height = 28;
constexpr int x_axis_height = 52;
constexpr int left_margin = 90;
constexpr int right_margin = 30;
constexpr int panel_gap = 22;

QFont chart_font(int pixels, const std::string& text = "") {
    QFont font("DejaVu Sans");
    font.setPixelSize(pixels);
    const auto shown = QString::fromStdString(text);
    if (!is_in_simple_scripts(shown)) font.setFamilies(font_for(shown, pixels).families());
    return font;
}

/// Qt Charts reads every label as HTML.
QString chart_label(const std::string& text) {
    return QString::fromStdString(text).toHtmlEscaped();
}

int panel_height(const Plot& plot, std::size_t panel) {
    if (plot.panels.size() == 1) return 280;
    return plot.panels.size() == 2 && panel == 0 ? 220 : 130;
}

QColor trace_colour(std::size_t index) {
    return {trace_colours[index % trace_colours.size()]};
}

/// On a log axis the values are the logarithms already.
QCategoryAxis* make_axis(const std::vector<double>& values, bool log, int ticks, const std::string& title,
                         bool labelled) {
    const auto [low, high] =
        values.empty() ? std::ranges::minmax_result<double>{0.0, 1.0} : std::ranges::minmax(values);
    auto span = round_span(low, high, ticks);
    if (log)
        span = {std::floor(low + 1e-9), std::max(std::ceil(high - 1e-9), std::floor(low + 1e-9) + 1),
                std::ceil((high - low + 1e-9) / ticks)};
    auto* axis = new QCategoryAxis;
    const double pad = (span.high - span.low) / 100;  // so that a point on the edge shows whole
    axis->setRange(span.low - pad, span.high + pad);
    axis->setStartValue(span.low - pad);
    axis->setLabelsPosition(QCategoryAxis::AxisLabelsPositionOnValue);
    for (long tick = std::lround(span.low / span.step); tick <= std::lround(span.high / span.step); ++tick) {
        const double value = static_cast<double>(tick) * span.step;
        axis->append(chart_label(log ? power_of_ten(std::lround(value)) : format_number(value, 11)), value);
    }
    axis->setTruncateLabels(false);
    axis->setLabelsVisible(labelled);
    axis->setLabelsFont(chart_font(12));
    axis->setTitleFont(chart_font(12, title));
    if (labelled) axis->setTitleText(chart_label(title));
    axis->setGridLineColor(QColor(grid_colour));
    axis->setLinePenColor(QColor(axis_colour));
    return axis;
}

QPen line_pen(const std::string& line_style, std::size_t index) {
    QPen pen(QColor(Qt::black), 1.2);
    if (line_style == "line") {
        pen.setColor(trace_colour(index));
        // With a solid pen Qt Charts draws each segment on its own, at ten times the size.
        pen.setDashPattern({1e5, 1});
    } else if (line_style == "limit") {
        pen.setColor(QColor(limit_colour));
        pen.setDashPattern({6, 4});
    } else {
        pen.setDashPattern({3, 1.5});
    }
    return pen;
}

QXYSeries* make_series(const Trace& trace, std::size_t index) {
    QXYSeries* series = nullptr;
    if (trace.style == "points") {
        auto* points = new QScatterSeries;
        points->setMarkerShape(index % 2 == 0 ? QScatterSeries::MarkerShapeCircle
                                              : QScatterSeries::MarkerShapeRectangle);
        points->setMarkerSize(7);
        points->setBrush(index % 2 == 0 ? trace_colour(index) : QColor(Qt::white));
        points->setPen(QPen(trace_colour(index), 1.2));
        series = points;
    } else {
        series = new QLineSeries;
        series->setPen(line_pen(trace.style, index));
    }
    QList<QPointF> points;
    for (std::size_t i = 0; i < trace.x.size(); ++i) points.append({trace.x[i], trace.y[i]});
    series->replace(points);
    series->setName(chart_label(trace.name));
    return series;
}

Plot prepared(Plot plot) {
    for (auto& panel : plot.panels) {
        for (auto& trace : panel.traces) {
            trace = drawable(trace, plot.log_x, panel.log_y, plot_width);
            for (auto& x : trace.x) x = plot.log_x ? std::log10(x) : x;
            for (auto& y : trace.y) y = panel.log_y ? std::log10(y) : y;
        }
    }
    return plot;
}

/// The names of the traces, across all panels, in the order in which they take colours.
class Palette {
public:
    /// Returns the trace's colour, and whether it is the first of its name.
    std::pair<std::size_t, bool> place(const Trace& trace) {
        const bool is_new = !trace.name.empty() && !places_.contains(trace.name);
        const bool coloured = trace.style == "line" || trace.style == "points";
        if (is_new) places_[trace.name] = coloured ? next_++ : 0;
        return {trace.name.empty() ? 0 : places_[trace.name], is_new};
    }

private:
    std::map<std::string, std::size_t> places_;
    std::size_t next_ = 0;
};

bool has_legend(const Plot& plot, std::size_t panel) {
    Palette palette;
    bool any = false;
    for (std::size_t index = 0; index <= panel; ++index) {
        for (const auto& trace : plot.panels[index].traces)
            any = (palette.place(trace).second && index == panel) || any;
    }
    return any;
}

int space_above(const Plot& plot, std::size_t panel) {
    return has_legend(plot, panel) ? legend_height + 8 : panel_gap;
}

/// Moves the plot area by changing the margins, because `setPlotArea` would leave the axes behind.
void fit_plot_area(QChart& chart, const QRectF& wanted) {
    for (int pass = 0; pass < 2; ++pass) {
        chart.layout()->activate();
        const auto area = chart.plotArea();
        const QMarginsF change(wanted.left() - area.left(), wanted.top() - area.top(),
                               area.right() - wanted.right(), area.bottom() - wanted.bottom());
        chart.setMargins(chart.margins() + change.toMargins());
    }
}

void start_application() {
    if (QCoreApplication::instance() != nullptr) return;
    static std::array<std::string, 3> words = {"calstation", "-platform", "offscreen"};
    static std::array<char*, 4> arguments = {words[0].data(), words[1].data(), words[2].data(), nullptr};
    static int count = 3;
    qInstallMessageHandler([](QtMsgType type, const QMessageLogContext&, const QString& text) {
        if (type == QtFatalMsg) std::fputs(qPrintable(text + "\n"), stderr);
    });
    new QApplication(count, arguments.data());  // for the life of the process
}

const ModuleBody start_graphics_body(start_graphics, start_application);

}  // namespace

int plot_height(const Plot& plot) {
    int height = x_axis_height;
    for (std::size_t panel = 0; panel < plot.panels.size(); ++panel)
        height += space_above(plot, panel) + panel_height(plot, panel);
    return height;
}

std::vector<std::string*> texts_in(Plot& plot) {
    std::vector<std::string*> texts = {&plot.x_label};
    for (auto& panel : plot.panels) {
        texts.push_back(&panel.y_label);
        for (auto& trace : panel.traces) texts.push_back(&trace.name);
    }
    return texts;
}

void draw_plot(QPainter& painter, const Plot& plot) {
    const auto drawn = prepared(plot);
    std::vector<double> all_x;
    for (const auto& panel : drawn.panels) {
        for (const auto& trace : panel.traces) all_x.insert(all_x.end(), trace.x.begin(), trace.x.end());
    }
    QGraphicsScene scene(0, 0, plot_width, plot_height(plot));
    Palette palette;
    int top = 0;
    for (std::size_t index = 0; index < drawn.panels.size(); ++index) {
        const auto& panel = drawn.panels[index];
        std::vector<double> all_y;
        for (const auto& trace : panel.traces) all_y.insert(all_y.end(), trace.y.begin(), trace.y.end());
        const int height = panel_height(plot, index);
        const int above = space_above(plot, index);

        auto* chart = new QChart;
        scene.addItem(chart);
        chart->setBackgroundVisible(false);
        chart->setMargins({});
        chart->layout()->setContentsMargins(0, 0, 0, 0);
        auto* x_axis = make_axis(all_x, plot.log_x, 8, plot.x_label, index + 1 == drawn.panels.size());
        auto* y_axis = make_axis(all_y, panel.log_y, height / 45 + 1, panel.y_label, true);
        chart->addAxis(x_axis, Qt::AlignBottom);
        chart->addAxis(y_axis, Qt::AlignLeft);
        std::string names;
        for (const auto& trace : panel.traces) {
            names += trace.name;
            const auto [colour, is_new] = palette.place(trace);
            auto* series = make_series(trace, colour);
            chart->addSeries(series);
            series->attachAxis(x_axis);
            series->attachAxis(y_axis);
            chart->legend()->markers(series).front()->setVisible(is_new);
        }
        chart->legend()->setFont(chart_font(12, names));
        chart->legend()->setMarkerShape(QLegend::MarkerShapeFromSeries);
        chart->legend()->detachFromChart();
        chart->setGeometry(0, top, plot_width, above + height + x_axis_height);
        fit_plot_area(*chart, QRectF(left_margin, above, plot_width - left_margin - right_margin, height));
        chart->legend()->setGeometry(
            QRectF(left_margin - 10, -6, plot_width - left_margin, legend_height + 16));
        top += above + height;
    }
    QCoreApplication::sendPostedEvents();  // the layouts
    painter.setRenderHint(QPainter::Antialiasing);
    scene.render(&painter, scene.sceneRect(), scene.sceneRect());
}

namespace {

std::string svg_of_plot(const Plot& plot) {
    start_graphics();
    QBuffer buffer;
    QSvgGenerator generator;
    generator.setOutputDevice(&buffer);
    generator.setViewBox(QRect(0, 0, plot_width, plot_height(plot)));
    on_graphics_thread([&] {
        QPainter painter(&generator);
        draw_plot(painter, plot);
    });

    // Qt opens a group at every change of state, and most stay empty.
    auto svg = QString::fromUtf8(buffer.data());
    svg = svg.mid(svg.indexOf("<svg"));
    svg.remove(QRegularExpression(
        R"(<g [^>]*>\s*</g>\s*|<title>[^<]*</title>|<desc>[^<]*</desc>| xmlns(:xlink)?="http://www.w3.org/[^"]*")"));
    svg.replace(R"(font-family="DejaVu Sans")", R"(font-family="DejaVu Sans,Verdana,sans-serif")");
    return svg.toStdString();
}

const ModuleBody plot_svg_body(plot_svg, svg_of_plot);

std::string png_of_plot(const Plot& plot) {
    start_graphics();
    QImage image(2 * plot_width, 2 * plot_height(plot), QImage::Format_RGB32);
    image.fill(Qt::white);
    QPainter painter(&image);
    painter.scale(2, 2);
    auto shown = plot;
    std::u32string missing;
    for (auto* text : texts_in(shown))
        *text = with_codes_for_missing(QString::fromStdString(*text), missing).toStdString();
    draw_plot(painter, shown);
    painter.end();
    QBuffer buffer;
    image.save(&buffer, "PNG");
    return buffer.data().toStdString();
}

const ModuleBody plot_png_body(plot_png, png_of_plot);

}  // namespace
}  // namespace calstation::report
