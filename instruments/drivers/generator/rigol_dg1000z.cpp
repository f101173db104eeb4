// The driver `dg1000z`.

#include <array>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/generator/scpi_generator.hpp"

namespace calstation {
namespace {

/// A function generator of the Rigol DG1000Z series.
class RigolDg1000z final : public ScpiGenerator {
public:
    using ScpiGenerator::ScpiGenerator;

    Identity connect() override { return scpi().connect("DG10"); }

private:
    int channels() const override { return 2; }
    const char* load_node() const override { return "IMP"; }
    const char* shape_name(Wave::Shape shape) const override {
        return std::array{"DC", "SIN", "SQU", "RAMP"}.at(static_cast<std::size_t>(shape));
    }

    void prepare(int channel, const Wave& wave) override {
        scpi().command(fmt::format("OUTP{}:IMP INF", channel));
        if (wave.shape == Wave::Shape::dc)
            return scpi().command(fmt::format("SOUR{}:APPL:DC 1,1,0", channel));
        scpi().command(fmt::format("SOUR{}:VOLT:UNIT VPP", channel));
        scpi().command(fmt::format("SOUR{}:APPL:{} {},{},0,0", channel, shape_name(wave.shape),
                                   wave.frequency, wave.amplitude));
        if (wave.shape == Wave::Shape::square)
            scpi().command(fmt::format("SOUR{}:FUNC:SQU:DCYC {}", channel, wave.duty));
        if (wave.shape == Wave::Shape::triangle)
            scpi().command(fmt::format("SOUR{}:FUNC:RAMP:SYMM 50", channel));
    }
};

const Registered<Driver> rigol_dg1000z_driver({.name = "dg1000z",
                                               .kind = "generator",
                                               .make = make_driver<RigolDg1000z>,
                                               .keys = {"limits", "accuracy"},
                                               .model = "DG10"});

}  // namespace

}  // namespace calstation
