#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace calstation {

/// Band-limited conversion to another rate, a piece at a time, for a signal that is too long to hold.
class Resampler {
public:
    /// Fills `into` with the given signal's values from index `first` on.
    using Source = std::function<void(std::size_t first, std::span<double> into)>;

    /// The signal has `size` values, and at least one.
    Resampler(Source source, std::size_t size, double from_rate, double to_rate);

    /// Of the result.
    std::size_t size() const { return result_size_; }
    /// To go back costs as much as to come here from the start.
    void read(std::size_t first, std::span<double> into);

private:
    void restart();
    void convert_next_piece();

    Source source_;
    std::size_t given_size_;
    double from_rate_;
    double to_rate_;
    std::size_t result_size_ = 0;
    std::size_t padding_ = 0;  ///< given samples before and after the signal
    std::size_t lead_ = 0;     ///< converted samples that the padding before it makes
    std::shared_ptr<void> converter_;
    std::size_t fed_ = 0;          ///< with the padding
    std::vector<double> piece_;    ///< the last that was converted
    std::size_t piece_first_ = 0;  ///< with the lead
};

}  // namespace calstation
