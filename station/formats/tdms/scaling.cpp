#include "station/formats/tdms/scaling.hpp"

#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// Reads the NI_Scale properties of one object. The last scale gives the result, and each names the scale
/// that is its input.
class TdmsScales {
public:
    TdmsScales(const TdmsObject& owner, const TdmsObject& channel, const std::string& file)
        : owner_(owner), channel_(channel), file_(file) {}

    /// Nothing if the object neither counts nor describes any scale.
    std::optional<std::size_t> count() const {
        const auto first = owner_.properties.lower_bound("NI_Scale[");
        const bool has_scales = first != owner_.properties.end() && first->first.starts_with("NI_Scale[");
        if (owner_.number("NI_Number_Of_Scales")) {
            const auto stated = whole("NI_Number_Of_Scales");
            if (stated == 0 && has_scales) refuse("describes scales, but counts none");
            return stated;
        }
        if (!has_scales) return std::nullopt;
        for (auto scales = most; scales > 0; --scales) {
            if (!type_of(scales - 1).empty()) return scales;
        }
        refuse("has a scale of no type");
    }

    /// In the order in which they apply.
    std::vector<std::vector<double>> polynomials(std::size_t last) const {
        std::vector<std::vector<double>> found;
        for (std::optional scale = last; scale; scale = input_of(*scale)) {
            if (found.size() == most) refuse("has scales that feed each other in a circle");
            found.insert(found.begin(), coefficients_of(*scale));
        }
        return found;
    }

    [[noreturn]] void refuse(const std::string& what) const {
        fail(Cause::input,
             "{}: TDMS channel {} {}, so its values cannot be scaled here; export the scaled values from "
             "LabVIEW "
             "or DIAdem, as TDMS or CSV",
             file_, channel_.label(), what);
    }

private:
    static constexpr std::size_t most = 64;  ///< of scales, and of coefficients in one

    std::string type_of(std::size_t scale) const {
        return owner_.text(fmt::format("NI_Scale[{}]_Scale_Type", scale));
    }

    std::string name_of(std::size_t scale, std::string_view part) const {
        return fmt::format("NI_Scale[{}]_{}_{}", scale, type_of(scale), part);
    }

    double finite(const std::string& name) const {
        const double value = owner_.number(name).value_or(NAN);
        if (!std::isfinite(value)) refuse("has no number for " + name);
        return value;
    }

    std::size_t whole(const std::string& name) const {
        const double value = finite(name);
        if (value < 0 || value > most || value != std::floor(value))
            refuse(fmt::format("has {} for {}", value, name));
        return static_cast<std::size_t>(value);
    }

    /// Nothing for the stored values.
    std::optional<std::size_t> input_of(std::size_t scale) const {
        const auto name = name_of(scale, "Input_Source");
        const auto source = owner_.number(name);
        // With no scale before it, there is nothing else that an unnamed input could be.
        if (!source && (scale == 0 || type_of(scale - 1).empty())) return std::nullopt;
        // All ones, as an unsigned or a signed number.
        if (source == double{0xFFFFFFFF} || source == -1.0) return std::nullopt;
        return whole(name);
    }

    std::vector<double> coefficients_of(std::size_t scale) const {
        const auto type = type_of(scale);
        if (type.empty()) refuse(fmt::format("needs NI_Scale[{}], which the file does not describe", scale));
        if (type == "Linear") return {finite(name_of(scale, "Y_Intercept")), finite(name_of(scale, "Slope"))};
        if (type != "Polynomial") refuse(fmt::format("has a scaling of type '{}'", printable(type)));

        const auto name = [&](std::size_t power) {
            return name_of(scale, fmt::format("Coefficients[{}]", power));
        };
        std::size_t size = 0;
        if (const auto stated = name_of(scale, "Coefficients_Size"); owner_.number(stated)) {
            size = whole(stated);
        } else {
            for (std::size_t power = 0; power <= most; ++power) {
                if (owner_.number(name(power))) size = power + 1;
            }
        }
        if (size == 0 || size > most) refuse("has a polynomial with no coefficients, or too many");
        std::vector<double> coefficients(size);
        for (std::size_t power = 0; power < size; ++power) coefficients[power] = finite(name(power));
        return coefficients;
    }

    const TdmsObject& owner_;
    const TdmsObject& channel_;
    const std::string& file_;
};

}  // namespace

TdmsScaling::TdmsScaling(const std::vector<const TdmsObject*>& owners, const std::string& file) {
    const auto& channel = *owners.front();
    bool lacks_scale = false;
    for (const auto* owner : owners) {
        const TdmsScales scales(*owner, channel, file);
        const auto status = lower(owner->text("NI_Scaling_Status"));
        if (status == "scaled" && lacks_scale) break;
        if (status == "scaled") return;
        if (!status.empty() && status != "unscaled")
            scales.refuse(fmt::format("has the scaling status '{}'", printable(status)));
        const auto count = scales.count();
        if (count > 0U) {
            polynomials_ = scales.polynomials(*count - 1);
            // A leading zero would make NaN of an infinite value.
            for (auto& polynomial : polynomials_) {
                while (polynomial.size() > 1 && polynomial.back() == 0) polynomial.pop_back();
            }
            return;
        }
        if (status == "unscaled" && !count) lacks_scale = true;
    }
    if (lacks_scale) TdmsScales(channel, channel, file).refuse("is marked as unscaled, but has no scale");
}

void TdmsScaling::apply(std::span<double> values) const {
    for (const auto& polynomial : polynomials_) {
        for (double& value : values) {
            // A constant must not turn a missing value into a reading.
            if (polynomial.size() == 1 && !std::isfinite(value)) continue;
            double sum = polynomial.back();
            for (auto power = polynomial.size() - 1; power > 0; --power)
                sum = sum * value + polynomial[power - 1];
            value = sum;
        }
    }
}

}  // namespace calstation
