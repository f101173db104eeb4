#include "station/formats/streams/filters.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "station/signal/resampler.hpp"

namespace calstation {
namespace {

/// Reads a series, and fills each run of NaN from the values on both its sides.
class Bridger {
public:
    explicit Bridger(Series values) : values_(std::move(values)) {}

    void operator()(std::size_t first, std::span<double> into) {
        values_.read(first, into);
        for (std::size_t i = 0; i < into.size(); ++i) {
            if (!std::isnan(into[i])) continue;
            const auto index = first + i;
            if (index < gap_first_ || index >= gap_end_) find_gap(index, first, into);
            const auto share =
                static_cast<double>(index + 1 - gap_first_) / static_cast<double>(gap_end_ + 1 - gap_first_);
            into[i] = std::lerp(before_, after_, share);
        }
    }

private:
    /// `near` are the values from `near_first` on, which spares most gaps a second reading.
    void find_gap(std::size_t index, std::size_t near_first, std::span<const double> near) {
        SeriesCursor cursor(values_);
        const auto value = [&](std::size_t at) {
            return at - near_first < near.size() ? near[at - near_first] : cursor[at];
        };
        for (gap_first_ = index; gap_first_ > 0 && std::isnan(value(gap_first_ - 1));) --gap_first_;
        for (gap_end_ = index; gap_end_ < values_.size() && std::isnan(value(gap_end_));) ++gap_end_;
        after_ = value(gap_end_ < values_.size() ? gap_end_ : gap_first_ - 1);
        before_ = gap_first_ > 0 ? value(gap_first_ - 1) : after_;
    }

    Series values_;
    std::size_t gap_first_ = 0;  ///< of the gap that was met last
    std::size_t gap_end_ = 0;
    double before_ = 0;
    double after_ = 0;
};

}  // namespace

Series bridged(Series values) {
    const auto size = values.size();
    return {size, Bridger(std::move(values))};
}

Series resampled(Series values, double from_rate, double to_rate, std::size_t size) {
    const auto given = values.size();
    const auto source = [values = std::move(values)](std::size_t first, std::span<double> into) {
        values.read(first, into);
    };
    return {size, [resampler = std::make_shared<Resampler>(source, given, from_rate, to_rate)](
                      std::size_t first, std::span<double> into) { resampler->read(first, into); }};
}

Series on_even_grid(Series values, Series times, double rate, double longest_step) {
    const auto size = static_cast<std::size_t>(times.at(times.size() - 1) * rate * (1 + 1e-12)) + 1;
    return {size, [values = std::move(values), times = std::move(times), rate, longest_step](
                      std::size_t first, std::span<double> into) {
                SeriesCursor value(values);
                SeriesCursor time(times);
                auto next = std::clamp<std::size_t>(first_not_below(times, static_cast<double>(first) / rate),
                                                    1, times.size() - 1);
                std::pair before(time[next - 1], value[next - 1]);
                for (std::size_t i = 0; i < into.size(); ++i) {
                    const double wanted = static_cast<double>(first + i) / rate;
                    for (; time[next] < wanted && next + 1 < times.size(); ++next)
                        before = {time[next], value[next]};
                    const double step = time[next] - before.first;
                    const double share = step > 0 ? (wanted - before.first) / step : 0;
                    if (share < 1e-9 || share > 1 - 1e-9) {
                        into[i] = share < 0.5 ? before.second : value[next];
                    } else {
                        into[i] = step > longest_step ? NAN : std::lerp(before.second, value[next], share);
                    }
                }
            }};
}

std::size_t first_not_below(const Series& rising, double value) {
    std::size_t low = 0;
    for (auto high = rising.size(); low < high;) {
        const auto middle = low + (high - low) / 2;
        if (rising.at(middle) < value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

}  // namespace calstation
