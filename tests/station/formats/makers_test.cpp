// Made-up files in the layouts of instruments and loggers. Each has a channel with the values 1.5, -2.25, 4
// and 3.

#include "station/formats/signal_file.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// A file, and what its last channel must be.
struct MakerSample {
    std::string text;
    std::string label, unit;
    double rate;
    std::size_t channels = 1;
    double start = 0;
};

const std::string labview_head =
    "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\t\n\t\n";
const std::string labview_segment =
    "Channels\t1\t\nSamples\t2\t\nY_Unit_Label\tNewtons\t\nX_Dimension\tTime\t\nX0\t0.5\t\nDelta_X\t0.25\t\n"
    "***End_of_Header***\t\t\nX_Value\tPull\tComment\n";
const std::string labchart_head =
    "Interval=\t5 ms\nTimeFormat=\tStartOfBlock\nChannelTitle=\tPulse\tCuff\nRange=\t2.000 V\t10.000 V\n"
    "UnitName=\t*\tmmHg\n";

const std::vector<MakerSample> maker_samples = {
    {"x-axis,2,4\nsecond,Volt,Ampere\n-2E-06,7,+1.5E+00\n-1E-06,7,-2.25E+00\n+0E+00,7,4\n+1E-06,7,3\n", "4",
     "A", 1e6, 2, -2e-6},
    {"Points:,4\nXInc:,5.0E-10\nXOrg:,-1.0E-09\nXUnits:,second\nYUnits:,Volt\nData:,\n1.5\n-2.25\n4\n3\n",
     "Channel 1", "V", 2e9, 1, -1e-9},
    {"X,CH3,Start,Increment,\nSequence,Volt,-1.0e-03,5.0e-04,\n2,1.5,\n3,-2.25,\n4,4,\n5,3,\n", "CH3", "V",
     2000},
    {"CH2V,t0 =-1.0e-03, tInc = 2.5e-04,\n1.5,,\n-2.25,,\n4,,\n3,,\n", "CH2", "V", 4000, 1, -1e-3},
    {"X,CH 1 (mV)\n0.00,1.5\n0.01,-2.25\n0.02,4\n0.03,3\n", "CH 1", "mV", 100},
    {"Record Length,4,,0.000,9,,Record Length,4,,0.000,1.5,\nSample Interval,1e-3,,0.001,8,,Sample "
     "Interval,1e-3,,0.001,-2.25,\n"
     "Source,CH1,,0.002,7,,Source,CH2,,0.002,4,\nVertical Units,V,,0.003,6,,Vertical Units,A,,0.003,3,\n",
     "CH2", "A", 1000, 2},
    {"Model,MSO44\nChannel,CH1,,Channel,CH3\nSample Interval,4e-9,,Sample Interval,4e-9\nRecord "
     "Length,4,,Record Length,4\n"
     "Vertical Units,V,,Vertical Units,A\nTIME,CH1,CH3\n0,1,1.5\n4e-9,1,-2.25\n8e-9,1,4\n1.2e-8,1,3\n",
     "CH3", "A", 2.5e8, 2},
    {"Record Length,Analog:4\nVertical Units,CH2:V\nHorizontal "
     "Units,us\nSource,CH2\nSecond,Value\n0,1.5\n0.00001,-2.25\n0.00002,4\n0.00003,3\n",
     "CH2", "V", 1e5},
    {"Temps;Voie A\n(us);(mV)\n\n0,0;1,5\n0,5;-2,25\n1,0;4,0\n1,5;3,0\n", "Voie A", "mV", 2e6},
    {"Style,Standard\nAppend Mode,0\nIndex,Reading,Unit,Range Digits,Date,Time,Fractional "
     "Seconds\n1,1.5,Ohm,10,12/31/2029,23:59:59,.25\n"
     "2,-2.25,Ohm,10,12/31/2029,23:59:59,.75\n3,4,Ohm,10,01/01/2030,00:00:00,.25\n4,3,Ohm,10,01/01/"
     "2030,00:00:00,.75\n",
     "Reading", "Ohm", 2},
    {labview_head + labview_segment + "\t1.5\n\t-2.25\tgrip\n\t\n" + labview_segment + "\t4\n\t3\n", "Pull",
     "N", 4, 1, 0.5},
    {labchart_head + "1\t0\t1.5\n1.005\t0\t-2.25\t#2 inflate\n1.01\t0\t4\n1.015\t0\t3\n", "Cuff", "mmHg", 200,
     2, 1},
    {labchart_head + "0\t1.5\n0\t-2.25\n0\t4\n0\t3\n", "Cuff", "mmHg", 200, 2},
    {"a.acq\n0.5 msec/sample\n2 channels\nRSP\nVolts\nSkin, "
     "left\nmicrosiemens\nmin\tCH1\tCH9\t\n\t4\t4\t\n0\t1\t1.5\t\n8e-6\t1\t-2.25\t\n"
     "2e-5\t1\t4\t\n3e-5\t1\t3\t\n",
     "Skin, left", "uS", 2000, 2},
    {"# OpenSignals Text File Format\n# {\"b\": {\"position\": 1, \"column\": [\"nSeq\", \"A4\"], \"sampling "
     "rate\": 50}, "
     "\"a\": {\"position\": 0, \"column\": [\"nSeq\", \"A2\"], \"sampling rate\": 50}}\n# EndOfHeader\n"
     "14\t9\t14\t1.5\n15\t9\t15\t-2.25\n0\t9\t0\t4\n1\t9\t1\t3\n",
     "A4", "", 50, 2},
    {"08:00:00.0 -> booting\n08:00:00.5 -> adc=7 load cell=1.5 N\n08:00:01.0 -> adc=7 load cell=-2.25 "
     "N\n08:00:01.2 -> wifi up\n"
     "08:00:01.5 -> adc=7 load cell=4000 mN\n08:00:02.0 -> adc=7 load cell=3 N\n",
     "load cell", "N", 2, 2},
    {"[8:00:00] T: 9°C 1.5°F\n[8:00:01] T: 9°C -2.25°F\n[8:00:02] T: 9°C 4°F\n[8:00:03] T: 9°C 3°F\n", "T 2",
     "°F", 1, 2},
    {"millis: 100\nlevel: 1.5\nmillis: 150\nlevel: -2.25\nmillis: 200\nlevel: 4\nmillis: 250\nlevel: 3\n",
     "level", "", 20, 1, 0.1},
    {"Ch\t0001\nTag\tOven\nUnit\tdegC\nKind\tInst\nSampling Data\n2030/01/01 08:00:00\t1.5\n2030/01/01 "
     "08:00:02\t-2.25\n"
     "2030/01/01 08:00:04\t4\n2030/01/01 08:00:06\t3\n",
     "Oven", "degC", 0.5},
    {"1900000000.000000\n32.000000\n1.5\n-2.25\n4\n3\n", "1", "", 32},
    {"\"#\",\"Date Time\",\"Air, °C (S/N: 5)\",\"Button\"\n1,30.01.01 23:50:00,1.5,\n2,30.01.02 "
     "00:00:00,-2.25,\n3,30.01.02 00:03:10,,Logged\n"
     "4,30.01.02 00:10:00,4,\n5,30.01.02 00:20:00,3,\n",
     "Air, °C", "°C", 1 / 600.0, 2},
    {"Sampling rate [kHz]: 2,5\nprobe\n1,5\n-2,25\n4\n3\n", "probe", "", 2500},
    {"No.;Date&Time;ms;CH1\nNO.;Time;ms;mV\n1;2030/01/01 08:00:00;0;+  1.5\n2;2030/01/01 08:00:00;500;-  "
     "2.25\n"
     "3;2030/01/01 08:00:01;0;+  4\n4;2030/01/01 08:00:01;500;+  3\n",
     "CH1", "mV", 2, 2}};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(makers, Sandbox)

BOOST_AUTO_TEST_CASE(each_layout_gives_its_names_units_and_rate) {
    for (const auto& sample : maker_samples) {
        for (const std::string title : {"", "Bench 3, second try\n\n"}) {
            BOOST_TEST_CONTEXT(title + sample.text) {
                SignalFile file;
                BOOST_CHECK_NO_THROW(file = read_signals(write("export.txt", title + sample.text)));
                BOOST_TEST(file.tracks.size() == sample.channels);
                if (file.tracks.empty()) continue;
                const auto& track = file.tracks.back();
                BOOST_TEST(track.label == sample.label);
                BOOST_TEST(track.unit == sample.unit);
                BOOST_TEST(near(track.rate / sample.rate, 1, 1e-12));
                BOOST_TEST(near(file.start, sample.start, 1e-15));
                BOOST_TEST(track.values.all() == std::vector({1.5, -2.25, 4.0, 3.0}));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(comments_become_events) {
    const auto events =
        read_signals(write("c.txt", labchart_head + "1\t0\t1\n1.005\t0\t2\t#* cuff on\n1.01\t0\t3\n")).events;
    BOOST_TEST((events.size() == 1 && events[0].label == "cuff on" && near(events[0].time, 0.005, 1e-12)));
}

BOOST_AUTO_TEST_CASE(blocks_and_segments_that_differ_are_never_joined) {
    const auto blocks = write("b.txt", labchart_head + "0\t1\n0\t2\n" + labchart_head + "0\t3\n0\t4\n0\t5\n");
    BOOST_TEST(refuses([&] { read_signals(blocks); }, "--header-row 1 or --header-row 8"));
    BOOST_TEST(read_signals(blocks, {.table = {.header_row = 1}}).tracks[1].values.all() ==
               std::vector({1.0, 2.0}));
    BOOST_TEST(read_signals(blocks, {.table = {.header_row = 8}}).tracks[1].values.size() == 3);

    auto faster = labview_segment;
    faster.replace(faster.find("0.25"), 4, "0.10");
    const auto segments =
        write("s.lvm", labview_head + labview_segment + "\t1\n\t2\n" + faster + "\t3\n\t4\n");
    BOOST_TEST(refuses([&] { read_signals(segments); }, "s.lvm:21: Delta_X changes"));
}

BOOST_AUTO_TEST_CASE(a_format_that_is_not_read_is_named) {
    const std::string zeros(40, '\0');
    for (const auto& [name, bytes, words] :
         {std::tuple<std::string, std::string, std::string>{"a.acq", zeros, "BIOPAC"},
          {"a.bin", "AG10" + zeros, "Keysight"},
          {"a.bin", "RG01" + zeros, "Rigol"},
          {"b.bin", zeros, "Siglent"},
          {"a", ":WFMPRE:BYT_NR 2;", "Tektronix"},
          {"a.xls", "\xD0\xCF\x11\xE0" + zeros, ".xlsx"}})
        BOOST_TEST(refuses([&, &name = name, &bytes = bytes] { read_signals(write(name, bytes)); }, words));
    BOOST_TEST(read_signals(write("text.xls", "t\tv\n0\t1\n1\t2\n")).tracks.size() == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
