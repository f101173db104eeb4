#include "instruments/drivers/tester/tester_ladder.hpp"

#include <cmath>

#include "instruments/base/safe_range.hpp"

namespace calstation {
namespace {

using wire::tester::Switches;

const char* name_of(Switches switches) {
    return switches == Switches::close_on_high ? "close-on-high" : "open-on-high";
}

}  // namespace

TesterLadder::TesterLadder(const DriverContext& context, TesterBoard& board)
    : context_(context), board_(board) {
    const auto given = context.setup.settings.find("switches");
    if (!given) return;
    for (const auto each : {Switches::open_on_high, Switches::close_on_high}) {
        if (given->text() == name_of(each)) stated_ = each;
    }
    if (!stated_) given->refuse(R"("open-on-high" or "close-on-high" is needed here)");
}

Switches TesterLadder::switches_on_board() {
    if (board_.port().has_first_firmware()) return Switches::unknown;
    if (!on_board_) on_board_ = board_.read<Switches>(wire::tester::command::read_switches);
    return *on_board_;
}

Switches TesterLadder::switches() {
    if (stated_) return *stated_;
    return switches_on_board() == Switches::unknown ? Switches::open_on_high : switches_on_board();
}

bool TesterLadder::has_other_polarity() {
    return switches_on_board() != Switches::unknown && switches_on_board() != switches();
}

std::uint16_t TesterLadder::pins_for(std::uint16_t code) {
    return switches() == Switches::close_on_high ? static_cast<std::uint16_t>(~code) : code;
}

Tester::StoredLadder TesterLadder::stored() {
    const auto stored = board_.read<wire::tester::LadderCalibration>(wire::tester::command::read_ladder);
    if (stored.stored != wire::tester::Stored::valid || has_other_polarity())
        return {.damaged = stored.stored != wire::tester::Stored::nothing};
    Ladder ladder{.r0 = stored.r0_milliohm / 1e3};
    for (int bit = 0; bit < Ladder::bits; ++bit) ladder.weights[bit] = stored.weight_milliohm[bit] / 1e3;
    return {ladder};
}

void TesterLadder::store(const std::optional<Ladder>& ladder) {
    wire::tester::LadderCalibration message{};
    if (ladder) {
        const auto milliohm = [&](double ohms) {
            SafeRange{0, 4.2e6}.enforce(context_, "a ladder weight", ohms, "ohm");
            return static_cast<std::uint32_t>(std::llround(ohms * 1e3));
        };
        message = {wire::tester::Stored::valid, milliohm(ladder->r0), {}};
        for (int bit = 0; bit < Ladder::bits; ++bit)
            message.weight_milliohm[bit] = milliohm(ladder->weights[bit]);
    }
    map_.reset();  // read back from the board when it is next needed
    board_.ask(wire::tester::command::write_ladder, bytes_of(message), 0.6);
    if (!ladder || board_.port().has_first_firmware()) return;
    const auto polarity = switches();
    on_board_.reset();
    board_.ask(wire::tester::command::write_switches, bytes_of(polarity));
}

const LadderMap& TesterLadder::map() {
    if (map_) return *map_;
    const auto found = stored();
    if (found.damaged && has_other_polarity()) {
        context_.fail(
            Cause::instrument,
            "the fixture has switches = \"{}\", but the ladder was calibrated as \"{}\"; correct the "
            "fixture, or run gsr-ladder if the switches are new",
            name_of(switches()), name_of(switches_on_board()));
    }
    if (found.damaged)
        context_.fail(Cause::instrument,
                      "the ladder's calibration in EEPROM fails its check; run gsr-ladder");
    if (!found.ladder)
        context_.log("the ladder has no calibration, so nominal weights are used; gsr-ladder calibrates it");
    return map_.emplace(found.ladder.value_or(Ladder::nominal()));
}

}  // namespace calstation
