#pragma once

#include <functional>
#include <span>
#include <vector>

namespace calstation {

/// A sequence of numbers that stays in its file, or is worked out, until a part of it is asked for. Copies
/// are cheap. Reading from start to end is the quick way.
class Series {
public:
    /// Fills `into` with the values from index `first` on. It is never asked for none, or beyond the size.
    using Reader = std::function<void(std::size_t first, std::span<double> into)>;
    /// How many values are best read at a time.
    static constexpr std::size_t block = 16384;

    Series() = default;
    Series(std::vector<double> values);
    Series(std::size_t size, Reader reader) : size_(size), reader_(std::move(reader)) {}

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }

    void read(std::size_t first, std::span<double> into) const;
    /// `count` values, or as many as there are.
    std::vector<double> read(std::size_t first, std::size_t count) const;
    double at(std::size_t index) const { return read(index, 1).at(0); }
    std::vector<double> all() const;

    /// `count` values from `first` on, or as many as there are.
    Series part(std::size_t first, std::size_t count) const;

private:
    std::size_t size_ = 0;
    Reader reader_;
};

/// Gives the values of a series by their index, and keeps the block around the last one.
class SeriesCursor {
public:
    explicit SeriesCursor(Series series, std::size_t block = Series::block)
        : series_(std::move(series)), block_(block) {}

    std::size_t size() const { return series_.size(); }
    double operator[](std::size_t index) {
        if (index - first_ >= values_.size()) fetch(index);
        return values_[index - first_];
    }

private:
    void fetch(std::size_t index);

    Series series_;
    std::size_t block_;
    std::size_t first_ = 0;
    std::vector<double> values_;
};

/// The block with which this many series can be read side by side in a few megabytes.
std::size_t block_for(std::size_t series);

}  // namespace calstation
