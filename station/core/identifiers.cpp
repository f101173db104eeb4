#include "station/core/identifiers.hpp"

#include <fmt/chrono.h>
#include <openssl/sha.h>
#include <unistd.h>

#include <fmt/format.h>
#include <array>
#include <boost/uuid/random_generator.hpp>
#include <boost/uuid/uuid_io.hpp>
#include <chrono>

namespace calstation {

std::string new_run_id() {
    return boost::uuids::to_string(boost::uuids::random_generator()());
}

std::string sha256(std::string_view bytes) {
    std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
    SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
    constexpr std::string_view digits = "0123456789abcdef";
    std::string hex;
    hex.reserve(2 * digest.size());
    for (const unsigned byte : digest) hex.append({digits[byte >> 4U], digits[byte & 15U]});
    return hex;
}

std::string utc_now() {
    using std::chrono::milliseconds;
    const auto time =
        std::chrono::duration_cast<milliseconds>(std::chrono::system_clock::now().time_since_epoch());
    return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(time.count() / 1000), time.count() % 1000);
}

bool is_date(std::string_view text) {
    if (text.size() != 10 || text[4] != '-' || text[7] != '-') return false;
    const auto number = [&](std::size_t from, std::size_t size) {
        const auto digits = text.substr(from, size);
        const bool is_number = digits.find_first_not_of("0123456789") == std::string_view::npos;
        return is_number ? std::stoi(std::string(digits)) : 0;
    };
    const std::chrono::year_month_day day{std::chrono::year(number(0, 4)),
                                          std::chrono::month(static_cast<unsigned>(number(5, 2))),
                                          std::chrono::day(static_cast<unsigned>(number(8, 2)))};
    return number(0, 4) > 0 && day.ok();
}

std::string host_name() {
    std::array<char, 256> name{};
    return gethostname(name.data(), name.size() - 1) == 0 ? name.data() : "";
}

std::string_view program_version() {
    return CALSTATION_VERSION;
}

std::string date_in_days(long days) {
    using namespace std::chrono;
    const year_month_day date(floor<std::chrono::days>(system_clock::now()) + std::chrono::days(days));
    return fmt::format("{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()}, unsigned{date.day()});
}

}  // namespace calstation
