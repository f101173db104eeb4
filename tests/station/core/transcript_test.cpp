// The transcript as it is stored.

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"
#include "station/core/transcript_cbor.hpp"

namespace calstation::test {

BOOST_AUTO_TEST_SUITE(stored_transcript)

BOOST_AUTO_TEST_CASE(another_decoder_reads_every_length_and_every_byte) {
    Transcript transcript;
    for (const std::size_t length : {0, 23, 24, 255, 256, 65535, 65536})
        transcript.push_back({0.1, "mètre", Exchange::Kind::sent, std::string(length, 'x')});
    for (int byte = 0; byte < 256; ++byte)
        transcript.push_back({byte / 3.0, "", Exchange::Kind::received, {'a', static_cast<char>(byte)}});
    BOOST_TEST((Json::from_cbor(transcript_cbor(transcript)) == transcript_json(transcript)));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
