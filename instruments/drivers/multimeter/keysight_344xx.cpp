// The HP/Agilent/Keysight 34401A and 34461A multimeters.

#include <algorithm>
#include <iterator>
#include <optional>
#include <string_view>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/multimeter/scpi_meter.hpp"
#include "instruments/drivers/scpi_states.hpp"

namespace calstation {

namespace {

/// One year after calibration, at 10 or 100 mains cycles, and what each kelvin adds once the room is more
/// than 5 K from the temperature of that calibration. From the 34461A's data sheet, 5991-1983EN.
struct Row {
    double up_to;  ///< the range, or for AC the frequency
    ErrorLimit limit;
    ErrorLimit per_kelvin;
};
const std::vector<Row> dc_rows = {{0.1, {0.005, 0.0035}, {0.0005, 0.0005}},
                                  {1, {0.004, 0.0007}, {0.0005, 0.0001}},
                                  {10, {0.0035, 0.0005}, {0.0005, 0.0001}},
                                  {100, {0.0045, 0.0006}, {0.0005, 0.0001}},
                                  {1000, {0.0045, 0.001}, {0.0005, 0.0001}}};
const std::vector<Row> ohm_rows = {{100, {0.01, 0.004}, {0.0006, 0.0005}},
                                   {1e5, {0.01, 0.001}, {0.0006, 0.0001}},
                                   {1e6, {0.01, 0.001}, {0.001, 0.0002}},
                                   {1e7, {0.04, 0.001}, {0.003, 0.0004}},
                                   {1e8, {0.8, 0.01}, {0.15, 0.0002}}};
const std::vector<Row> ac_rows = {{5, {1, 0.03}, {0.1, 0.003}},         {10, {0.35, 0.03}, {0.035, 0.003}},
                                  {20e3, {0.06, 0.03}, {0.005, 0.003}}, {50e3, {0.12, 0.05}, {0.011, 0.005}},
                                  {100e3, {0.6, 0.08}, {0.06, 0.008}},  {300e3, {4, 0.5}, {0.2, 0.02}}};
constexpr double two_wire_allowance = 0.2;  // ohm

// Sources differ on which of these a 34401A leaves the factory with. Above 1200 baud it needs its handshake.
constexpr SerialSettings without_parity{.baud = 9600, .stop_bits = 2, .flow = Flow::dtr_dsr};
constexpr SerialSettings with_even_parity{
    .baud = 9600, .data_bits = 7, .parity = 'e', .stop_bits = 2, .flow = Flow::dtr_dsr};

/// The Keysight 34401A and 34461A multimeters.
class Keysight344xx final : public ScpiMeter {
public:
    explicit Keysight344xx(const DriverContext& context)
        : ScpiMeter(context, without_parity,
                    context.setup.driver == "34401a" ? dialect_of_34401a() : dialect_of_34461a()),
          calibrated_at_(context.setup.settings.number("calibration_temperature", 23)) {
        if (!(calibrated_at_ >= 18 && calibrated_at_ <= 28)) {
            context.setup.settings.require("calibration_temperature")
                .refuse("the temperature on its certificate is needed here, from 18 to 28 °C");
        }
    }

    Identity connect() override {
        const auto& setup = context().setup;
        const bool knows_framing =
            has_answered_ || setup.address.kind != Address::Kind::serial || setup.settings.find("framing");
        auto identity = knows_framing ? scpi().connect(setup.driver) : connect_with_either_framing();
        has_answered_ = true;
        return identity;
    }

    void make_safe() override {
        take_control();
        ScpiMeter::make_safe();
        if (scpi().is_serial()) scpi().write("SYST:LOC");
    }

    /// CONFigure resets the sample count, but not the format.
    std::vector<Setting> initial_settings() override {
        if (context().setup.driver == "34401a") return {};
        return {{.name = "single readings", .apply = [this] { bursts().undo_leftovers(); }}};
    }

private:
    /// It has no binary format. READ? sends each sample while the next is being taken.
    static Dialect dialect_of_34401a() {
        auto way = burst_by_read(512);
        way.takes_ctrl_c = true;
        return {"\n", "SENS:DET:BAND", 20, {way}};
    }

    /// A socket has no device clear, so a burst is started with INITiate, which ABORt can end. Early firmware
    /// has no FORMat, and an imitation may know only READ?.
    static Dialect dialect_of_34461a() {
        constexpr std::size_t memory = 10000;
        const BurstWay in_text{.prepare = {"SAMP:COUN {samples}", "INIT"},
                               .progress = "DATA:POIN?",
                               .query = "FETC?",
                               .restore = {"SAMP:COUN 1"},
                               .abort = "ABOR",
                               .memory = memory};
        auto in_binary = in_text;
        // INITiate stands alone. An imitation that dropped the end of a line would give old samples.
        in_binary.prepare = {"FORM:DATA REAL,64;:FORM:BORD NORM;:SAMP:COUN {samples}", "INIT"};
        in_binary.query = "DATA:REM? {samples},WAIT";  // the block of FETCh? may state no length
        in_binary.restore = {"FORM:DATA ASC", "SAMP:COUN 1"};
        in_binary.format = BurstWay::Format::real64;
        in_binary.is_byte_order_certain = true;
        return {"\n", "SENS:{}:BAND", 20, {in_binary, in_text, burst_by_read(memory)}};
    }

    Identity connect_with_either_framing() {
        std::optional<Error> first;
        for (const auto& serial : {without_parity, with_even_parity}) {
            use_serial_settings(serial);
            try {
                return scpi().connect(context().setup.driver);
            } catch (const Error& error) {
                const bool is_another_model =
                    std::string_view(error.what()).find("it says it is") != std::string::npos;
                if (error.cause() != Cause::instrument || is_another_model) throw;
                if (!first) first = error;
            }
        }
        throw Error(*first);
    }

    /// A Pt100 of IEC 60751 on four wires, read in °C.
    static std::vector<ScpiState> pt100_states() {
        return {{"sensor", "SENS:TEMP:TRAN:TYPE", "FRTD"},
                {"R0", "SENS:TEMP:TRAN:FRTD:RES", "100"},
                {"unit", "UNIT:TEMP", "C"}};
    }

    Setting setting_for(const Configuration& wanted) override {
        auto setting = ScpiMeter::setting_for(wanted);
        if (wanted.mode != Mode::temperature) return setting;
        if (context().setup.driver == "34401a")
            context().fail(Cause::refused,
                           "a 34401A has no mode temperature; read the sensor in ohms or volts");
        if (wanted.sensor != pt100)
            context().fail(Cause::refused, "a 34461A takes a Pt100, and no thermocouple; read that in volts");
        setting.read_backs.push_back(
            read_back_of_states(scpi(), "sensor", pt100_states(), Asking::one_by_one));
        return setting;
    }

    std::vector<std::string> selection(const Configuration& wanted) const override {
        if (wanted.mode != Mode::temperature) return ScpiMeter::selection(wanted);
        std::vector<std::string> commands = {"CONF:TEMP FRTD,85"};
        std::ranges::transform(pt100_states(), std::back_inserter(commands), &ScpiState::command);
        return commands;
    }

    void apply(const Configuration& configuration) override {
        take_control();
        ScpiMeter::apply(configuration);
        if (configuration.mode == Mode::dc_volts) scpi().command("INP:IMP:AUTO ON");
    }

    Conditions conditions(double value) override {
        auto found = ScpiMeter::conditions(value);
        const auto& set = configuration();
        if (!set.is_volts() && !set.is_resistance()) return found;
        const bool is_ac = set.mode == Mode::ac_volts;
        // The AC figures are the 34461A's, and hold from 5 % of the range.
        const bool is_specified =
            is_ac ? set.frequency >= 3.0 && context().setup.driver == "34461a" && value >= 0.05 * *found.range
                  : set.nplc >= 10;
        for (const auto& row : is_ac ? ac_rows : set.is_resistance() ? ohm_rows : dc_rows) {
            if (!is_specified || context().settings.has_had_raw_command() ||
                (is_ac ? set.frequency : found.range) > row.up_to)
                continue;
            found.accuracy = {.limit = row.limit,
                              .range = found.range,
                              .ambient = Accuracy::Temperatures{calibrated_at_ - 5, calibrated_at_ + 5},
                              .per_kelvin = row.per_kelvin,
                              .operating = {0, 55}};
            if (set.mode == Mode::resistance) found.accuracy->limit.offset = two_wire_allowance;
            break;
        }
        return found;
    }

    /// RS-232 needs this before a reading; every other interface refuses it.
    void take_control() {
        if (scpi().is_serial()) scpi().command("SYST:REM");
    }

    double calibrated_at_;  ///< °C
    bool has_answered_ = false;
};

const Registered<Driver> keysight_34401a_driver({.name = "34401a",
                                                 .kind = "multimeter",
                                                 .make = make_driver<Keysight344xx>,
                                                 .keys = gauge_keys({"calibration_temperature"}),
                                                 .model = "34401A"});

const Registered<Driver> keysight_34461a_driver({.name = "34461a",
                                                 .kind = "multimeter",
                                                 .make = make_driver<Keysight344xx>,
                                                 .keys = gauge_keys({"calibration_temperature"}),
                                                 .model = "34461A"});

}  // namespace

}  // namespace calstation
