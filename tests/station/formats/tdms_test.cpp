#include "station/formats/tdms/tdms.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "tests/support/bytes.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// Spells out the parts of a TDMS file, in either byte order.
struct TdmsSpeller {
    using Values = std::vector<double>;
    static constexpr unsigned metadata = 2, new_list = 4, raw = 8, interleaved = 32, all = 14;
    static constexpr unsigned i16 = 2, f64 = 10;

    bool is_big_endian = false;

    /// `bytes` have the most significant first.
    std::string ordered(std::string bytes) const {
        if (!is_big_endian) std::ranges::reverse(bytes);
        return bytes;
    }
    std::string whole(std::uint64_t value, int size = 4) const {
        std::string bytes;
        while (size-- > 0) bytes += static_cast<char>(value >> 8 * size);
        return ordered(bytes);
    }
    std::string shorts(const std::vector<int>& values) const {
        std::string bytes;
        for (const int value : values) bytes += whole(value, 2);
        return bytes;
    }
    std::string doubles(const Values& values) const {
        std::string bytes;
        for (const double value : values) bytes += whole(std::bit_cast<std::uint64_t>(value), 8);
        return bytes;
    }
    std::string text(const std::string& letters) const { return whole(letters.size()) + letters; }

    std::string number_property(const std::string& name, double value) const {
        return text(name) + whole(f64) + doubles({value});
    }
    std::string text_property(const std::string& name, const std::string& value) const {
        return text(name) + whole(0x20) + text(value);
    }
    Words linear(int scale, double slope, double intercept, double input = 0xFFFFFFFF) const {
        const auto name = fmt::format("NI_Scale[{}]_", scale);
        return {text_property(name + "Scale_Type", "Linear"), number_property(name + "Linear_Slope", slope),
                number_property(name + "Linear_Y_Intercept", intercept),
                number_property(name + "Linear_Input_Source", input)};
    }

    std::string index(unsigned type, std::uint64_t count) const {
        return whole(20) + whole(type) + whole(1) + whole(count, 8);
    }
    std::string no_data() const { return whole(0xFFFFFFFF); }
    std::string as_before() const { return whole(0); }
    std::string object(const std::string& path, const std::string& layout,
                       const Words& properties = {}) const {
        return text(path) + layout + whole(properties.size()) + join(properties, "");
    }
    std::string channel(const std::string& name, const std::string& layout,
                        const Words& properties = {}) const {
        return object("/'g'/'" + name + "'", layout, properties);
    }
    std::string segment(unsigned flags, const Words& objects, const std::string& data) const {
        const auto head = objects.empty() ? "" : whole(objects.size()) + join(objects, "");
        return "TDSm" + TdmsSpeller{}.whole(flags | (is_big_endian ? 64 : 0)) + whole(4713) +
               whole(head.size() + data.size(), 8) + whole(head.size(), 8) + head + data;
    }
    static std::string unfinished(std::string bytes) { return bytes.replace(12, 8, 8, '\xFF'); }
    /// A file with one channel, of 1, 2 and 3.
    std::string one_channel(const Words& properties) const {
        return segment(all, {channel("a", index(i16, 3), properties)}, shorts({1, 2, 3}));
    }

    static TdmsFile read(const std::string& bytes, std::size_t most = 1000000) {
        return read_tdms(Bytes(bytes, "r.tdms"), most);
    }
    static Values values(const std::string& bytes, std::size_t which = 0) {
        return read(bytes).channels.at(which).values.all();
    }
    static std::string notes(const std::string& bytes) { return join(read(bytes).notes, " "); }
    /// The message, if it names the file and the format and blames the input.
    static std::string refusal(const std::string& bytes, std::size_t most = 1000000) {
        try {
            read(bytes, most);
        } catch (const Error& error) {
            if (error.cause() == Cause::input && has(error.what(), "r.tdms") && has(error.what(), "TDMS"))
                return error.what();
        }
        return "";
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(tdms, TdmsSpeller)

BOOST_AUTO_TEST_CASE(each_segment_states_only_what_changed) {
    for (const bool order : {false, true}) {
        is_big_endian = order;
        const auto file =
            segment(all, {object("/", no_data()), channel("a", index(i16, 2)), channel("b", index(i16, 1))},
                    shorts({1, 2, -1, 3, 4, -2})) +
            segment(raw, {}, shorts({5, 6, -3})) +
            segment(metadata | raw, {channel("c", index(f64, 1))}, shorts({7, 8, -4}) + doubles({0.5})) +
            segment(metadata | raw, {channel("a", no_data())}, shorts({-5}) + doubles({1.5})) +
            segment(metadata, {channel("b", index(i16, 2))}, "") +
            segment(metadata | raw, {channel("a", as_before())}, shorts({9, 10, -6, -7}) + doubles({2.5})) +
            segment(all, {channel("c", as_before()), channel("a", as_before())},
                    doubles({3.5}) + shorts({11, 12}));
        BOOST_TEST(values(file, 0) == Values({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}));
        BOOST_TEST(values(file, 1) == Values({-1, -2, -3, -4, -5, -6, -7}));
        BOOST_TEST(values(file, 2) == Values({0.5, 1.5, 2.5, 3.5}));
        BOOST_TEST(notes(file) == "");
    }
}

BOOST_AUTO_TEST_CASE(interleaved_channels_of_different_sizes) {
    std::string rows;
    for (int i = 0; i < 4; ++i) rows += shorts({i}) + doubles({i / 2.0});
    const auto file =
        segment(all | interleaved, {channel("a", index(i16, 2)), channel("b", index(f64, 2))}, rows);
    BOOST_TEST(values(file, 0) == Values({0, 1, 2, 3}));
    BOOST_TEST(values(file, 1) == Values({0, 0.5, 1, 1.5}));
}

BOOST_AUTO_TEST_CASE(every_type_as_a_channel_and_as_a_property) {
    const std::vector<std::tuple<unsigned, std::string, double>> cases = {
        {1, "FE", -2},
        {2, "FF 00", -256},
        {3, "80 00 00 00", -0x1p31},
        {4, "FF FF FF 00 00 00 00 00", -0x1p40},
        {5, "FE", 254},
        {6, "FF 00", 65280},
        {7, "80 00 00 00", 0x1p31},
        {8, "80 00 00 00 00 00 00 00", 0x1p63},
        {9, "3F C0 00 00", 1.5},
        {0x19, "FF 80 00 00", -INFINITY},
        {10, "3F F8 00 00 00 00 00 00", 1.5},
        {0x1A, "C0 00 00 00 00 00 00 00", -2},
        {11, "C0 00 A0 00 00 00 00 00 00 00", -2.5},
        {0x1B, "7F FF 80 00 00 00 00 00 00 00", INFINITY},
        {0x21, "01", 1},
        {0x44, "00 00 00 00 E0 00 00 00 40 00 00 00 00 00 00 00", 0.25}};
    for (const bool order : {false, true}) {
        is_big_endian = order;
        for (const auto& [type, hex, value] : cases) {
            const auto bytes = ordered(from_hex(hex));
            const Words properties = {text("p") + whole(type) + bytes,
                                      text("void") + whole(0),
                                      text("z") + whole(0x08000C) + doubles({0}),
                                      text("zz") + whole(0x10000D) + doubles({0, 0}),
                                      text_property("t", "x"),
                                      text_property("unit_string", "V")};
            const auto found =
                read(segment(all, {channel("a", index(type, 1), properties)}, bytes)).channels.at(0);
            BOOST_TEST(found.values.all() == Values{value}, hex);
            BOOST_TEST(found.unit == (type == 0x44 ? "s" : "V"), hex);
        }
    }
}

BOOST_AUTO_TEST_CASE(timestamps_keep_their_nanoseconds) {
    const auto data =
        whole(1ULL << 34, 8) + whole(3800000000, 8) + whole(1ULL << 63, 8) + whole(3800000002, 8);
    BOOST_TEST(values(segment(all, {channel("t", index(0x44, 2))}, data)) == Values({0x1p-30, 2.5}));
}

BOOST_AUTO_TEST_CASE(names_units_and_timing) {
    const Words timing = {number_property("wf_increment", 0.5), number_property("wf_start_offset", 2)};
    const auto properties = timing + Words{text_property("NI_UnitDescription", std::string("N\0", 2))};
    const auto found =
        read(segment(all, {object("/'Bob''s/rig'/'''\xFF'", index(i16, 1), properties)}, shorts({1})))
            .channels.at(0);
    BOOST_TEST(found.group == "Bob's/rig");
    BOOST_TEST(found.name == "'\uFFFD");
    BOOST_TEST(found.unit == "N");
    BOOST_TEST(found.interval == 0.5);
    BOOST_TEST(found.start == 2);
    BOOST_TEST(
        read(one_channel(timing + Words{text_property("wf_xunit_string", "ms")})).channels.at(0).interval ==
        0.0005);

    for (const auto& file : {one_channel(timing + Words{text_property("wf_xunit_string", "Hz")}),
                             one_channel({number_property("wf_increment", -1)}),
                             one_channel(timing) + one_channel({number_property("wf_increment", 1)})}) {
        BOOST_TEST(read(file).channels.at(0).interval == 0);
        BOOST_TEST(has(notes(file), "'g/a': no interval"));
    }
    BOOST_TEST(notes(one_channel(timing) + one_channel(timing)) == "");
    BOOST_TEST(has(notes(one_channel(linear(0, 1, 0)) + one_channel(linear(0, 2, 0))), "scaling changes"));
}

BOOST_AUTO_TEST_CASE(unscaled_values_are_scaled_once) {
    const Words square = {text_property("NI_Scale[1]_Scale_Type", "Polynomial"),
                          number_property("NI_Scale[1]_Polynomial_Coefficients_Size", 4),
                          number_property("NI_Scale[1]_Polynomial_Coefficients[0]", 1),
                          number_property("NI_Scale[1]_Polynomial_Coefficients[1]", 0),
                          number_property("NI_Scale[1]_Polynomial_Coefficients[2]", 2),
                          number_property("NI_Scale[1]_Polynomial_Coefficients[3]", 0),
                          number_property("NI_Scale[1]_Polynomial_Input_Source", 0),
                          number_property("NI_Number_Of_Scales", 2),
                          text_property("NI_Scaling_Status", "unscaled")};
    const Words scaled = {text_property("NI_Scaling_Status", "scaled")};
    const auto group = segment(metadata, {object("/'g'", no_data(), linear(0, 10, 0))}, "");
    BOOST_TEST(values(one_channel(linear(0, 2, 1))) == Values({3, 5, 7}));
    BOOST_TEST(values(one_channel(linear(0, 2, 1) + square)) == Values({19, 51, 99}));
    BOOST_TEST(values(one_channel(linear(0, 2, 1) + scaled)) == Values({1, 2, 3}));
    BOOST_TEST(values(group + one_channel({})) == Values({10, 20, 30}));
    BOOST_TEST(values(group + one_channel(scaled)) == Values({1, 2, 3}));

    const auto odd = values(
        segment(all, {channel("a", index(f64, 2), linear(0, 2, 1) + square)}, doubles({NAN, INFINITY})));
    BOOST_TEST(std::isnan(odd.at(0)));
    BOOST_TEST(std::isinf(odd.at(1)));
}

BOOST_AUTO_TEST_CASE(raw_counts_never_pass_for_scaled_values) {
    for (const auto& [file, words] :
         {std::pair{one_channel({text_property("NI_Scale[0]_Scale_Type", "Thermocouple")}), "'Thermocouple'"},
          {one_channel({text_property("NI_Scale[0]_Scale_Type", "Linear")}), "Y_Intercept"},
          {one_channel({text_property("NI_Scaling_Status", "unscaled")}), "has no scale"},
          {one_channel(linear(1, 2, 0, 0)), "NI_Scale[0]"},
          {one_channel(linear(0, 2, 0, 0)), "circle"},
          {one_channel(linear(0, NAN, 0)), "Slope"},
          {segment(all | 128, {channel("a", whole(0x1269))}, ""), "DAQmx"}}) {
        BOOST_TEST(has(refusal(file), words));
        BOOST_TEST(has(refusal(file), "export the scaled values"));
    }
}

BOOST_AUTO_TEST_CASE(channels_that_are_not_numbers_are_left_out_and_named) {
    const auto file =
        segment(all,
                {channel("s", whole(28) + whole(0x20) + whole(1) + whole(1, 8) + whole(7, 8)),
                 channel("z", index(0x10000D, 1)), channel("e", no_data()), channel("a", index(i16, 1))},
                text("abc") + doubles({1, 2}) + shorts({7}));
    BOOST_TEST(read(file).channels.size() == 1);
    BOOST_TEST(values(file) == Values{7});
    for (const auto* words : {"'g/s': left out for holding text", "'g/z': left out for holding complex",
                              "'g/e': left out for having no values"})
        BOOST_TEST(has(notes(file), words));
}

BOOST_AUTO_TEST_CASE(any_part_of_a_long_file_can_be_read) {
    auto file = segment(metadata | new_list, {channel("a", index(i16, 2)), channel("b", index(i16, 1))}, "");
    int count = 0;
    for (int i = 0; i < 5000; ++i) {
        std::string data;
        for (int chunk = 0; chunk < (i % 700 == 0 ? 3 : 2); ++chunk, count += 2)
            data += shorts({count, count + 1, -1});
        file += segment(raw, {}, data);
    }
    const Sandbox sandbox;
    const auto series =
        read_tdms(Bytes::of_file(sandbox.write("r.tdms", file)), 1000000).channels.at(0).values;
    Values expected(count);
    for (int i = 0; i < count; ++i) expected[i] = i;
    BOOST_TEST(series.all() == expected);
    BOOST_TEST(series.read(2801, 9) == Values(&expected[2801], &expected[2810]));
}

BOOST_AUTO_TEST_CASE(an_unfinished_segment_is_read_as_far_as_whole_chunks_go) {
    const auto start = one_channel({});
    const auto crashed = start + unfinished(segment(raw, {}, shorts({4, 5, 6, 7})));
    BOOST_TEST(values(crashed) == Values({1, 2, 3, 4, 5, 6}));
    BOOST_TEST(has(notes(crashed), "never finished"));
    BOOST_TEST(has(notes(crashed), "2 bytes"));
    BOOST_TEST(values(start + unfinished(start).substr(0, 40)) == Values({1, 2, 3}));
    BOOST_TEST(has(refusal(crashed + start), fmt::format("byte {}: a segment follows", crashed.size())));
}

BOOST_AUTO_TEST_CASE(a_cut_or_damaged_file_is_refused_with_the_byte) {
    const auto good = one_channel({});
    for (std::size_t size = 0; size < good.size(); ++size)
        BOOST_TEST(has(refusal(good.substr(0, size)), "at byte"), size);
    for (const auto& [file, words] :
         {std::pair{good + std::string(40, '\0'), "a segment should start here"},
          {good + segment(raw, {}, shorts({4, 5, 6, 7})), "within a chunk"},
          {good + segment(0, {}, shorts({4, 5, 6})), "no channel"},
          {good + segment(raw, {channel("b", index(i16, 3))}, shorts({4, 5, 6})), "says that it has none"},
          {good + segment(all, {channel("a", index(f64, 1))}, doubles({1})), "changes its type"},
          {segment(raw, {}, "ab"), "no channel"},
          {segment(all, {channel("a", as_before())}, "ab"), "no layout"},
          {segment(all, {channel("a", index(i16, (1ULL << 63) + 1))}, "ab"), "cannot have"},
          {segment(all, {channel("a", index(i16, 1ULL << 60))}, "ab"), "within a chunk"},
          {segment(all, {channel("a", index(0x4F, 1))}, "ab"), "0x4f"},
          {segment(all, {channel("a", index(i16, 1)), channel("a", index(i16, 1))}, "abcd"), "twice"},
          {segment(all | interleaved, {channel("a", index(i16, 1)), channel("b", index(i16, 2))}, "abcdef"),
           "rows"},
          {segment(all, {object("/'g'/'a", no_data())}, ""), "path"},
          {segment(all, {whole(0xFFFFFFF0)}, ""), "beyond"}}) {
        BOOST_TEST(has(refusal(file), words));
        BOOST_TEST(has(refusal(file), "damaged at byte"));
    }
}

BOOST_AUTO_TEST_CASE(an_index_file_and_too_many_samples_are_refused) {
    const auto good = one_channel({});
    BOOST_TEST(has(refusal("TDSh" + good.substr(4)), "name the .tdms file"));
    BOOST_TEST(has(refusal(good + good, 5), "limit of 5 samples"));
    BOOST_TEST(read(good + good, 6).channels.at(0).values.size() == 6);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
