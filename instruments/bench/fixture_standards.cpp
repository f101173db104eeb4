// Gives the roles of a fixture what the register says of the standards that they name.

#include <fmt/format.h>

#include <algorithm>

#include "instruments/bench/fixture.hpp"
#include "station/core/text.hpp"
#include "station/standards/register.hpp"

namespace calstation {
namespace {

void attach_standard(InstrumentSetup& setup, const Register& standards, std::vector<SourceFile>& sources) {
    const auto named = setup.settings.find("standard");
    if (!named) return;
    const auto* standard = standards.find(named->text());
    if (standard == nullptr) named->refuse(standards.absence_of(named->text()));
    if (!setup.serial.empty() && !standard->serial.empty() && lower(setup.serial) != lower(standard->serial))
        named->refuse(fmt::format("its serial number is {} in the register, but {} here", standard->serial,
                                  setup.serial));

    setup.standard = std::make_shared<const RegisteredStandard>(*standard);
    if (setup.serial.empty()) setup.serial = standard->serial;
    if (const auto* certificate = standard->certificate()) {
        setup.certificate = certificate->number;
        setup.due = certificate->due;
    }
    const auto& file = standards.file_of(standard->id)->source;
    if (std::ranges::count(sources, file.sha256, &SourceFile::sha256) == 0) sources.push_back(file);
}

}  // namespace

bool Fixture::names_standards() const {
    return std::ranges::any_of(all_instruments(), [](const InstrumentSetup* setup) {
        return setup->settings.find("standard").has_value();
    });
}

void attach_standards(Fixture& fixture, const Register& standards) {
    for (auto& setup : fixture.instruments) attach_standard(setup, standards, fixture.definitions);
    for (auto& socket : fixture.sockets) {
        for (auto& setup : socket.instruments) attach_standard(setup, standards, fixture.definitions);
    }
}

std::optional<StandardDetails> standard_details(const InstrumentSetup& setup) {
    if (!setup.standard) return {};
    const auto& standard = *setup.standard;
    StandardDetails details{standard.id, standard.description, standard.maker, standard.model};
    if (const auto* certificate = standard.certificate()) {
        details.issuer = certificate->issuer;
        details.calibrated = certificate->date;
        details.traceability = certificate->traceability;
        details.was_left_out = certificate->was_left_out;
    }
    return details;
}

}  // namespace calstation
