// The drivers against commands and replies that others have published. Each case names its sources; those in
// the form owner/name are on GitHub. A line marked "ours" is needed by the driver, but was found in no
// source.

#include "instruments/bench/discovery.hpp"
#include "instruments/kinds/bath.hpp"
#include "instruments/kinds/calibrator.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "tests/instruments/drivers/scripted_bench.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

// Nothing is opened at either: the backend is the script.
const std::string scripted_port = "ASRL/dev/null::INSTR";
const std::string scripted_socket = "TCPIP::127.0.0.1::5025::SOCKET";

void expect_heard(const ScriptedBackend& link, const std::vector<std::string>& commands) {
    for (const auto& command : commands) BOOST_TEST(link.has_heard(command), command << " was not sent");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(published_replies)

// Replies: a 34401A on RS-232, in OutOfBandDevelopment/dev-term, docs/test/2026-10-02-11-21-45.md; its
// reading there answers MEAS:VOLT:DC?. Commands: python-ivi/python-ivi,
// ivi/agilent/test/test_agilent34401A.py.
BOOST_AUTO_TEST_CASE(a_34401a_with_either_framing) {
    for (const char parity : {'n', 'e'}) {
        ScriptedBench<Multimeter> meter("34401a", scripted_port,
                                        {{"*IDN?", {"HEWLETT-PACKARD,34401A,0,5-1-1"}},
                                         {"SYST:ERR?", {"-410,\"Query INTERRUPTED\"", "+0,\"No error\""}},
                                         {"read?", {"+6.28130000E-05"}}},
                                        "\r\n");
        meter.link.parity = parity;
        BOOST_TEST(meter.connect().empty());
        meter->configure({.mode = Multimeter::Mode::dc_volts, .range = 0.1});
        BOOST_TEST(meter.read() == 6.2813e-5);
        expect_heard(meter.link, {"SYST:REM", "*cls", "VOLT:DC:RANGe?", "SENSe:FUNCtion?"});
    }
}

// Identities and the command read?: slazav/tcl-device_role, r_gauge/k_mult.tcl. The reading and the error
// queue's reply: an owner's published profile of the meter MY53206545, where the reading answers FETC?.
BOOST_AUTO_TEST_CASE(a_34461a_under_both_makers_names) {
    for (const auto& [identity, serial] :
         {std::pair{"Keysight Technologies,34461A,MY53220594,A.02.14-02.40-02.14-00.49-01-01", "MY53220594"},
          {"Agilent Technologies,34461A,MY53200874,A.01.08-02.22-00.08-00.35-01-01", "MY53200874"}}) {
        ScriptedBench<Multimeter> meter(
            "34461a", scripted_socket,
            {{"*IDN?", {identity}}, {"SYST:ERR?", {"+0,\"No error\""}}, {"read?", {"+1.00001428E+01"}}},
            "\n");
        BOOST_TEST(meter.connect() == serial);
        meter->configure({});
        BOOST_TEST(meter.read() == 10.0001428);
    }
}

// The identity, the error queue's reply, and the form of the replies to OUT? and OPER?: an owner's published
// tests of the 5522A 1972905 on RS-232, where OUT? gave 0 V. The commands: other owners' programs. The bits
// of ISR?: the 5500A's operators manual, figure 5-11.
BOOST_AUTO_TEST_CASE(a_5522a) {
    ScriptedBench<Calibrator> calibrator(
        "5522a", scripted_port,
        {{"*IDN?", {"FLUKE,5522A,1972905,1.1+1.3+1.8"}},
         {"ERR?", {"0,\"No Error\""}},
         {"*OPC?", {"1"}},
         {"OPER?", {"0"}},
         {"ISR?", {"1", "4097"}},
         {"FUNC?", {"DCV", "DCV", "RES"}},
         {"ZCOMP?", {"WIRE4"}},
         {"OUT?",
          {"0.0000000E+00,V,0E+00,0,0.00E+00", "0.0000000E+00,V,0E+00,0,0.00E+00",
           "1.0000000E+00,OHM,0E+00,0,0.00E+00"}}},
        "\r\n");
    BOOST_TEST(calibrator.connect() == "1972905");
    BOOST_TEST(!calibrator.link.has_heard("OPER"));
    calibrator->source({.value = 0});
    calibrator->source({.mode = Calibrator::Mode::resistance_4w, .value = 1});
    expect_heard(calibrator.link, {"STBY", "*RST", "OUT 0 V, 0 HZ", "OUT 1 OHM", "ZCOMP WIRE4", "OPER"});

    calibrator.link.heard.clear();
    BOOST_TEST(refuses([&] { calibrator->source({.value = 10}); }, "its function is RES"));
    BOOST_TEST(!calibrator.link.has_heard("OPER"));
    BOOST_TEST(driver_for_model("5522A") == "5522a");
}

// An owner's published record of the meter 0944865 on RS-232 (hardware-verification.md, with its captures).
BOOST_AUTO_TEST_CASE(a_keithley_2000) {
    ScriptedBench<Multimeter> meter("keithley-2000", scripted_port,
                                    {{"*IDN?", {"KEITHLEY INSTRUMENTS INC.,MODEL 2000,0944865,A17  /A02  "}},
                                     {":SYSTem:ERRor?", {"0,\"No error\""}},
                                     {":FUNCtion?", {"\"VOLT:DC\""}},
                                     {":SENSe:VOLTage:DC:RANGe?", {"1010.000000"}},
                                     {":SENSe:VOLTage:DC:NPLCycles?", {"1.00"}},
                                     {":READ?", {"+2.52756984E+01", "+9.9E37"}}},
                                    "\r");
    BOOST_TEST(meter.connect() == "0944865");
    meter->configure({.range = 1000, .nplc = 1});
    BOOST_TEST(meter.read() == 25.2756984);
    BOOST_TEST(is_overload(meter.read()));
    expect_heard(meter.link, {":FUNCtion?", ":SENSe:VOLTage:DC:RANGe 1000", ":SENSe:VOLTage:DC:NPLCycles?",
                              ":INITiate:CONTinuous OFF", ":SENSe:VOLTage:DC:REFerence:STATe OFF"});
    BOOST_TEST(refuses([&] { meter->configure({.range = 10, .nplc = 1}); }, "its range is 1010"));
}

// The identity: OutOfBandDevelopment/dev-term, docs/test/2026-10-02-12-06-32.md. The reading behind a header:
// an owner's program; JohnRucker/Rigol-DM3058E strips the same header. The rest: the programming guide's
// examples.
BOOST_AUTO_TEST_CASE(a_dm3058_with_and_without_a_block_header) {
    ScriptedBench<Multimeter> meter(
        "dm3058", scripted_socket,
        {{"*IDN?", {"Rigol Technologies,DM3058E,DM3R232301438,01.01.00.02.03.01"}},
         {"SYSTem:ERRor?", {"0,\"No error\""}},
         {":FUNCtion?", {"DCV"}},
         {":MEASure:VOLTage:DC?", {"#9000000015-4.59713983e-04", "8.492853e-05"}}},
        "\n");
    BOOST_TEST(meter.connect() == "DM3R232301438");
    meter->configure({.nplc = 1});
    BOOST_TEST(meter.read() == -4.59713983e-4);
    BOOST_TEST(meter.read() == 8.492853e-5);
    expect_heard(meter.link, {"CMDSET RIGOL", ":FUNCtion:VOLTage:DC", ":MEASure AUTO", ":RATE:VOLTage:DC M",
                              ":CALCulate:FUNCtion NONE", ":TRIGger:SOURce AUTO"});
}

// Commands that a 33522B took: MattGrossi12/pyvisa_agilent_33500B_waveform_gen, agilent_33500b_wg.py. Pairs:
// pymeasure/pymeasure, tests/instruments/agilent/test_agilent33500.py. Identities, with the number of
// channels: slazav/tcl-device_role, d_keysight_gen.tcl.
BOOST_AUTO_TEST_CASE(a_33500_with_one_channel_or_two) {
    for (const auto& [identity, has_two] :
         {std::pair{"Agilent Technologies,33510B,MY52201807,3.05-1.19-2.00-52-00", true},
          {"Agilent Technologies,33521B,MY52701054,2.09-1.19-2.00-52-00", false}}) {
        ScriptedBench<FunctionGenerator> generator("33500", scripted_socket,
                                                   {{"*IDN?", {identity}},
                                                    {"SYST:ERR?", {"+0,\"No error\""}},
                                                    {"OUTP1?", {"0", "1"}},
                                                    {"OUTP2?", {"0"}},
                                                    {"SOUR1:FUNC?", {"SQU"}}},
                                                   "\n");
        generator.connect();
        generator->output(1, {FunctionGenerator::Wave::Shape::square, 1.65, 3.3, 2e6});
        expect_heard(generator.link,
                     {"OUTP1:LOAD INF", "SOUR1:FUNC SQU", "SOUR1:FREQ 2000000", "SOUR1:FUNC:SQU:DCYC 50.0",
                      "SOUR1:VOLT:UNIT VPP", "SOUR1:VOLT 3.300000", "SOUR1:VOLT:OFFS 1.650000", "OUTP1 ON"});
        const auto is_for_two = [](const std::string& line) {
            return line.starts_with("OUTP2") || line.ends_with("TRACK OFF");
        };
        BOOST_TEST(std::ranges::any_of(generator.link.heard, is_for_two) == has_two);
        BOOST_TEST(refuses([&] { generator->output(1, {.offset = 1}); }, "its shape@1 is SQU"));
    }
}

// The identity: OutOfBandDevelopment/dev-term, docs/test/2026-10-02-12-06-32.md. The commands, the reply for
// an open circuit and the form of numbers: a public digest of the programming guide. The other replies are
// ours.
BOOST_AUTO_TEST_CASE(a_dg1000z) {
    ScriptedBackend::Script script = {{"*IDN?", {"Rigol Technologies,DG1062Z,DG1ZA232603118,03.01.12  "}},
                                      {":SYSTem:ERRor?", {"0,\"No error\""}},
                                      {":OUTPut1?", {"OFF", "ON"}},
                                      {":OUTPut2?", {"OFF"}},
                                      {":OUTPut1:IMPedance?", {"9.900000E+37"}},
                                      {":SOURce1:FUNCtion?", {"SIN"}},
                                      {":SOURce1:FREQuency?", {"5.000000E+02"}},
                                      {":SOURce1:VOLTage?", {"2.500000E+00"}},
                                      {":SOURce1:VOLTage:OFFSet?", {"1.000000E+00"}},
                                      {":SOURce1:SWEep:STATe?", {"OFF"}}};
    ScriptedBench<FunctionGenerator> generator("dg1000z", scripted_socket, std::move(script), "\n");
    BOOST_TEST(generator.connect() == "DG1ZA232603118");
    generator->output(1, {FunctionGenerator::Wave::Shape::sine, 1, 2.5, 500});
    expect_heard(
        generator.link,
        {":OUTPut1:IMPedance INFinity", ":SOURce1:APPLy:SINusoid 500,2.5,0,0", ":SOURce1:VOLTage:OFFSet 1",
         ":OUTP1 ON", ":SOURce1:TRACK OFF", ":OUTPut2:POLarity NORMal", ":OUTPut1:MODE NORMal",
         ":SOURce1:MOD:STATe OFF", ":SOURce1:HARMonic:STATe OFF", ":SOURce1:VOLTage:COUPle:STATe OFF"});
}

// The preamble's figures, and the probe factor after a reset: a DSOX1102G in pymeasure/pymeasure,
// tests/instruments/keysight/test_keysightDSOX1102G_with_device.py. It sent ASCII; the format of words, and
// the samples, are ours. The identities are from owners' scripts.
BOOST_AUTO_TEST_CASE(an_infiniivision) {
    const std::string identity = "AGILENT TECHNOLOGIES,DSO-X 2002A,MY57235663,02.42.2017032900";
    std::string block = "#800125000";
    for (int i = 0; i < 62500; ++i) block += "\xE8\x83";  // 1000 above the reference
    const auto scope_with_probe = [&](const std::string& factor) {
        return ScriptedBench<Digitiser>(
            "infiniivision", scripted_socket,
            {{"*IDN?", {identity}},
             {":SYSTem:ERRor?", {"+0,\"No error\""}},
             {":CHANnel1:PROBe?", {factor}},
             {":CHANnel2:PROBe?", {factor}},
             {":DIG CHAN1;*OPC?", {"1"}},
             {":WAVeform:PREamble?", {"1,0,62500,1,1.6e-08,-0.0005,0,0.0007851759,0,32768"}},
             {":WAVeform:DATA?", {block}}},
            "\n");
    };
    BOOST_TEST(refuses([&] { scope_with_probe("10.0").connect(); }, "its probe@1 is 10"));
    auto scope = scope_with_probe("1.0");
    BOOST_TEST(scope.connect() == "MY57235663");
    const auto recording = scope->capture({.channels = {1}, .peaks = {20}, .seconds = 1e-3, .rate = 50e6});
    BOOST_TEST(recording.size() == 62500U);
    BOOST_TEST(near(recording.rate, 62.5e6, 1));
    BOOST_TEST(near(recording.channels[0].values[0], 0.7851759, 1e-12));

    for (const std::string& each :
         {identity, std::string("KEYSIGHT TECHNOLOGIES,MSO-X 3024T,MY54440281,07.50.2021102830")})
        BOOST_TEST(driver_for_model(split(each, ',')[1]) == "infiniivision");
}

// Pairs: pymeasure/pymeasure, tests/instruments/fluke/test_fluke7341.py; and the table of commands in the
// user's guide of the 6331.
BOOST_AUTO_TEST_CASE(a_hart_bath) {
    ScriptedBench<Bath> bath(
        "hart-bath", scripted_port,
        {{"*ver", {"ver.7341,1.00"}},
         {"s", {"set: 25.00 C", "set: 150.00 C"}},  // the first is ours, for the safe state
         {"t", {"t: 55.69 C"}},
         {"v", {"v: 0.00000"}},
         {"pc", {"prog: OFF"}}},
        "\r\n");
    bath.connect();
    BOOST_TEST(bath.read() == 55.69);
    BOOST_TEST(refuses([&] { bath->set(50); }, "its set-point is 150"));
    expect_heard(bath.link, {"u=c", "s=50", "sa=0", "sc=of", "pc=s"});
}

// The examples and the reply formats in the user's guides of the 1504 and of the 1502A, which shares its
// commands. The readings are ours, in those formats.
BOOST_AUTO_TEST_CASE(a_hart_thermometer) {
    ScriptedBench<Gauge> thermometer("hart-1504", scripted_port,
                                     {{"*VER", {"ver.1502A,1.10"}},
                                      {"*IDN?", {"HART,1502A,6A1202,1.10"}},
                                      {"T", {"t:   25.125 C", "t:  212.000 F 16:23:45"}}},
                                     "\r\n");
    BOOST_TEST(thermometer.connect() == "6A1202");
    BOOST_TEST(thermometer.read() == 25.125);
    BOOST_TEST(near(thermometer.read(), 100, 1e-9));
    expect_heard(thermometer.link, {"SA=0", "FI=0"});
}

// The readings, the error code, and the LIST of firmware with no IPOL: the Series 5 user's guide. The other
// LIST: Pluze/LabKit-MATLAB-Workbench, +labkit/+mark10/decodeSettings.m. The identity is ours.
BOOST_AUTO_TEST_CASE(a_mark_10_with_old_or_new_firmware) {
    for (const bool is_old : {true, false}) {
        ScriptedBackend::Script script = {
            {"RM", {"M5-100"}},
            {"RS", {"1234567"}},
            {"RV", {"1.00"}},
            {"?C", {"4.285 N", "-18.78 lbF"}},
            {"LIST",
             {is_old ? "V1.00;LBF;CUR;FLTC8;FLTP1;AOUT00;AOFF5;FULL;MIT;POL;B0"
                     : "V1.00;N;CUR;FLTC3;FLTP1;AOUT0;AOFF5;FULL;IPOL0;OPOL0;B0"}}};
        if (is_old) script.insert(script.end(), {{"IPOL0", {"*10"}}, {"OPOL0", {"*10"}}});
        ScriptedBench<Gauge> gauge("mark-10", scripted_port, std::move(script), "\r\n");
        gauge.connect();
        BOOST_TEST(gauge.read() == 4.285);
        BOOST_TEST(near(gauge.read(), -18.78 * 0.45359237 * 9.80665, 1e-4));
        expect_heard(gauge.link, {"LIST", "IPOL0", "OPOL0", "FULL"});
    }
}

// The request and the layout of the reply: mjbots/moteus, fw/aksim2.h, which shifts the three bytes after the
// "d" right by two. The bytes are ours.
BOOST_AUTO_TEST_CASE(an_aksim) {
    ScriptedBench<Gauge> encoder("aksim", scripted_port, {{"d", {std::string("d\x9A\x5C\x37\0\0", 6)}}}, "");
    encoder.connect();
    BOOST_TEST(near(encoder.read(), 360.0 * 2529037 / 4194304, 1e-9));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
