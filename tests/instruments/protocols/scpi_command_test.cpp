#include "instruments/protocols/scpi_command.hpp"

#include <boost/test/unit_test.hpp>

namespace calstation::test {

namespace {

bool reaches(const char* raw, const char* other) {
    return ScpiCommand::parse_line(raw).at(0).reaches(ScpiCommand::parse_line(other).at(0));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(scpi_commands)

BOOST_AUTO_TEST_CASE(every_spelling_of_a_command_reaches_the_same_setting) {
    for (const auto& [raw, other] : {std::pair{":output:state 0", "OUTP ON"},
                                     {"OUTP1 OFF", "OUTPut?"},
                                     {"SOURce1:VOLTage:LEVel:IMMediate:AMPLitude 3", "VOLT 5"},
                                     {"OUTP OFF, (@2)", "OUTP? (@2)"},
                                     {"OUTP CH2,OFF", "OUTP CH2,ON"},
                                     {"SENS:VOLT:DC:NPLCycles 1", "VOLT:NPLC?"},
                                     {"FUNC \"RES\"", "CONF:VOLT:DC 10"},
                                     {"CH1:OFF", "CH1 ON"},
                                     {"OUT0", "OUT1"},
                                     {"ROUT:OPEN (@101,102)", "ROUT:CLOS (@101,102)"},
                                     {"SOUR2:APPL:SIN 5,1", "SOUR2:VOLT:OFFS?"},
                                     {"*RST", "VOLT 5"}})
        BOOST_TEST(reaches(raw, other), raw << " and " << other);
}

BOOST_AUTO_TEST_CASE(other_channels_and_other_settings_are_not_reached) {
    for (const auto& [raw, other] : {std::pair{"OUTP2 OFF", "OUTP1 ON"},
                                     {"OUTP OFF,(@2)", "OUTP ON,(@1)"},
                                     {"CH1 OFF", "CH2 ON"},
                                     {"RELAY 3 OFF", "RELAY 4 ON"},
                                     {"VOLT:PROT 6", "VOLT 5"},
                                     {"SOUR2:APPL:SIN 5,1", "SOUR1:VOLT:OFFS?"},
                                     {"APPL 5,1", "OUTP ON"},
                                     {"APPL 5,1", "OUTP? (@1)"},
                                     {"VOLT?", "VOLT 5"}})
        BOOST_TEST(!reaches(raw, other), raw << " and " << other);
}

BOOST_AUTO_TEST_CASE(a_list_of_channels_reaches_each_of_them) {
    std::string channels;
    for (const auto& command : ScpiCommand::parse_line("OUTP OFF,(@2, 4:6)")) channels += command.channel;
    BOOST_TEST(channels == "2456");
    for (const auto* odd :
         {"OUTP ON,(@)", "OUTP ON,(@3:1)", "OUTP ON,(@1:1e9)", "OUTP ON,(@a", "OUTP ON,(@,:)"})
        BOOST_TEST(ScpiCommand::parse_line(odd).size() == 1U);
}

BOOST_AUTO_TEST_CASE(rounding_does_not_deny_a_value) {
    for (const auto& [command, answer, is_denied] : {std::tuple{"VOLT 5.004", "5.00", false},
                                                     {"VOLT 20", "+3.0E+00", true},
                                                     {"OUTP ON", "0", true},
                                                     {"OUTP 1", "on", false},
                                                     {"VOLT MAX", "30", false}})
        BOOST_TEST(ScpiCommand::parse_line(command).at(0).is_denied_by(answer) == is_denied, command);
}

BOOST_AUTO_TEST_CASE(a_line_is_cut_at_semicolons_outside_quotes) {
    const auto commands = ScpiCommand::parse_line("INST:NSEL 2;:DISP:TEXT 'a;b'; MEAS:VOLT:AC?");
    BOOST_REQUIRE(commands.size() == 3U);
    BOOST_TEST((commands[0].only_selects_channel && commands[2].is_query));
    BOOST_TEST(commands[2].function == "VOLT:AC");
    for (const auto* odd : {"", " ", ";", ":", "?", ",", "(", "12", "ON", "'"})
        BOOST_TEST(ScpiCommand::parse_line(odd).size() <= 1U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
