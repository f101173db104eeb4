#pragma once

#include <map>

#include "instruments/base/driver_context.hpp"

namespace calstation {

/// The context for one driver outside any fixture, for the commands that work on a bare address.
class StandaloneContext {
public:
    /// `settings` is TOML, as it would stand in a fixture.
    StandaloneContext(Backend& backend, const std::string& role, const Address& address,
                      const std::string& settings = "")
        : setup_{.role = role,
                 .driver = role,
                 .address = address,
                 .settings = TomlValue::parse(settings, "the options")},
          context_{setup_, backend, host_, settings_} {}
    StandaloneContext(const StandaloneContext&) = delete;
    StandaloneContext& operator=(const StandaloneContext&) = delete;

    const DriverContext& operator*() const { return context_; }

private:
    /// Settings with no run to watch over: each is applied, and no more.
    struct UnwatchedSettings final : Settings {
        void request(Setting setting) override {
            setting.apply();
            applied[setting.name] = setting;
        }
        const Setting* requested(const std::string& name) const override {
            return applied.contains(name) ? &applied.at(name) : nullptr;
        }
        void send_raw(const std::string& /*line*/, const std::function<void()>& send,
                      bool /*is_command*/) override {
            send();
        }
        bool has_had_raw_command() const override { return false; }

        std::map<std::string, Setting> applied;
    };

    UnwatchedSettings settings_;
    InstrumentSetup setup_;
    DriverHost host_{[](const std::string&) {}};
    DriverContext context_;
};

}  // namespace calstation
