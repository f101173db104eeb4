#pragma once

#include <QWidget>
#include <array>
#include <memory>

#include "station/core/recording.hpp"
#include "station/polygraph/chart.hpp"

class QLineSeries;
class QValueAxis;

namespace calstation::console {

/// Draws the tester's four channels against time, one above another.
class StripChart final : public QWidget {
public:
    static constexpr std::size_t recent = 500;

    StripChart();

    void show_whole(const Recording& signal);
    /// Puts the cursor at this time.
    void mark(double time);
    /// Shows the `recent` samples up to `played`.
    void show_recent(const Recording& signal, std::size_t played);

private:
    void show_span(const Recording& signal, std::size_t first, std::size_t end, double origin);

    /// The parts of one channel's chart that change as it plays.
    struct Strip {
        QLineSeries* line;
        QLineSeries* cursor;
        QValueAxis* time;
    };
    std::array<Strip, chart::channels.size()> strips_{};
};

}  // namespace calstation::console
