// QR in double precision gives the direction of each correction; residuals in quadruple precision say
// how far to go. That reaches the quadruple solution, as long as the basis is well conditioned, so x is
// centred and scaled first, and the result expanded into plain powers afterwards.

#include "station/metrology/precise_solution.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>

namespace calstation {
namespace {

using Quad = boost::multiprecision::cpp_bin_float_quad;
using QuadVector = std::vector<Quad>;

/// Basis function j is x^lowest · t^(power j - lowest), with t = (x - centre) / scale.
class Basis {
public:
    Basis(const Vector& x, const std::vector<std::size_t>& powers) : powers_(powers) {
        const auto [low, high] = std::ranges::minmax(x);
        // A shift would bring in the powers that are left out.
        if (powers.back() - powers.front() + 1 != powers.size() || low == high) return;
        centre_ = low / 2 + high / 2;
        inverse_scale_ = 1 / Quad(high / 2 - low / 2);
    }

    QuadVector at(double x) const {
        const Quad t = (x - centre_) * inverse_scale_;
        QuadVector row;
        Quad value = 1;
        for (std::size_t power = 0; row.size() < powers_.size(); ++power) {
            if (power == powers_[row.size()]) row.push_back(value);
            value *= power < powers_[0] ? Quad(x) : t;
        }
        return row;
    }

    /// From coefficients of the basis to those of plain powers, by Horner's rule.
    template <typename Number>
    Vector expand(const std::vector<Number>& coefficients) const {
        QuadVector plain(coefficients.size());
        for (auto j = coefficients.size(); j-- > 0;) {
            for (auto k = plain.size(); k-- > 0;)
                plain[k] = ((k > 0 ? plain[k - 1] : Quad(0)) - centre_ * plain[k]) * inverse_scale_;
            plain[0] += coefficients[j];
        }
        Vector result;
        for (const auto& value : plain) result.push_back(static_cast<double>(value));
        return result;
    }

private:
    const std::vector<std::size_t>& powers_;
    Quad centre_ = 0;
    Quad inverse_scale_ = 1;
};

}  // namespace

PreciseSolution::PreciseSolution(const Vector& x, const Vector& y, const Vector& weights,
                                 const std::vector<std::size_t>& powers)
    : residuals(x.size()), factor(powers.size()) {
    const Basis basis(x, powers);
    const std::size_t count = powers.size();
    std::vector<QuadVector> rows;
    Matrix weighted(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
        for (const auto& value : rows.emplace_back(basis.at(x[i])))
            weighted[i].push_back(std::sqrt(weights[i]) * static_cast<double>(value));
    }
    const Design design(weighted);

    QuadVector solution(count);
    for (int round = 0; round < 6; ++round) {
        QuadVector gradient(count);
        for (std::size_t i = 0; i < x.size(); ++i) {
            Quad residual = y[i];
            for (std::size_t j = 0; j < count; ++j) residual -= rows[i][j] * solution[j];
            residuals[i] = static_cast<double>(residual);
            residual *= weights[i];
            for (std::size_t j = 0; j < count; ++j) gradient[j] += rows[i][j] * residual;
        }
        const auto correction = design.solve_normal(Vector(gradient.begin(), gradient.end()));
        for (std::size_t j = 0; j < count; ++j) solution[j] += correction[j];
    }
    coefficients = basis.expand(solution);

    Matrix columns;  // of the factor, in plain powers
    for (std::size_t j = 0; j < count; ++j) {
        Vector column;
        for (const auto& row : design.factor()) column.push_back(row[j]);
        columns.push_back(basis.expand(column));
        for (std::size_t k = 0; k < count; ++k) factor[k].push_back(columns[j][k]);
    }
    gains.assign(x.size(), Vector(count));
    for (std::size_t i = 0; i < x.size(); ++i) {
        for (std::size_t j = 0; j < count; ++j) {
            double along = 0;
            for (std::size_t k = 0; k < count; ++k)
                along += design.factor()[k][j] * weighted[i][k] * std::sqrt(weights[i]);
            for (std::size_t k = 0; k < count; ++k) gains[i][k] += columns[j][k] * along;
        }
    }
}

}  // namespace calstation
