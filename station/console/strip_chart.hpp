#pragma once

#include <QWidget>
#include <array>
#include <memory>

#include "station/polygraph/chart.hpp"
#include "station/core/recording.hpp"

class QLineSeries;
class QValueAxis;

namespace calstation::console {

/// The four channels, one above another.
class Strips final : public QWidget {
public:
    static constexpr std::size_t recent = 500;

    Strips();

    void show_whole(const Recording& signal);
    void mark(double time);
    /// The `recent` samples up to `played`.
    void show_recent(const Recording& signal, std::size_t played);

private:
    void show_span(const Recording& signal, std::size_t first, std::size_t end, double origin);

    struct Strip {
        QLineSeries* line;
        QLineSeries* cursor;
        QValueAxis* time;
    };
    std::array<Strip, chart::channels.size()> strips_{};
};

}  // namespace calstation::console
